using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Engines;

/// <summary>
/// Hands events that come in order of time to an engine with a cap, a few at once. Their users' counts are then fetched from
/// memory together, and not one after the other. It must be settled before anything else uses the engine.
/// </summary>
internal sealed class OrderedFeed(Engine engine)
{
    private const int Events = IdNumbers.MostFetched;

    private readonly int _width = engine.Plans.Count;
    private readonly (long Tick, long Time)[] _places = new (long, long)[Events];
    private readonly ItemId[] _users = new ItemId[Events];
    private readonly Contribution[] _offers = new Contribution[Events * engine.Plans.Count];
    private int _count;

    /// <summary>Copies an event, on the terms of <see cref="Engine.AddInOrder"/>. It may throw what the engine throws.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Add(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        _places[_count] = (tick, time);
        _users[_count] = user;
        offers.CopyTo(_offers.AsSpan(_count * _width));
        _count++;
        if (_count == Events)
            Settle();
    }

    /// <summary>Returns once the engine has every event, or throws what it threw.</summary>
    public void Settle()
    {
        var users = _users.AsSpan(0, _count);
        _count = 0;
        engine.PrefetchCounts(users);
        for (var i = 0; i < users.Length; i++)
            engine.AddInOrder(_places[i].Tick, _places[i].Time, users[i], _offers.AsSpan(i * _width, _width));
    }
}
