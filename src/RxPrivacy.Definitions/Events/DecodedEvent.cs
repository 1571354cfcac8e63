using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>One event as the engine takes it. <see cref="EventReader"/> overwrites it with the next.</summary>
internal sealed class DecodedEvent(int metrics)
{
    /// <summary>The event's time in UTC, as <see cref="DateTime.Ticks"/>.</summary>
    public long Time { get; set; }

    /// <summary>The user, when there is a cap per user.</summary>
    public ItemId User { get; set; }

    /// <summary>What the event offers to each metric, in the pipeline's order.</summary>
    public Contribution[] Contributions { get; } = new Contribution[metrics];
}
