using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>An event of the sensitivity tests.</summary>
/// <param name="Tick">Its tick.</param>
/// <param name="Symbol">Which of the subject's offers it makes. One that the subject lacks offers nothing.</param>
/// <param name="User">Whose it is.</param>
/// <param name="Time">Its place within the tick.</param>
internal readonly record struct Event(int Tick, int Symbol, int User = 0, int Time = 0)
{
    public const int Rejected = -1;

    /// <summary>Its group, if the subject lists any.</summary>
    public int Group { get; init; }

    public ItemId UserId => new(((ulong)User + 1) << 32, (ulong)User);
}
