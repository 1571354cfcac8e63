namespace RxPrivacy.Kafka.Context;

/// <summary>The points between reading, storing and publishing, in order. Tests crash a worker at each.</summary>
internal enum Step
{
    /// <summary>Events are in memory only.</summary>
    Read,

    /// <summary>They are in the store, with no new tick.</summary>
    Checkpointed,

    /// <summary>A tick's noise is drawn, inside a write.</summary>
    Closed,

    /// <summary>The write is complete but for its commit.</summary>
    Written,

    /// <summary>The releases and their claim are durable.</summary>
    Stored,

    /// <summary>The claim has won.</summary>
    Claimed,

    /// <summary>Some releases are on their way, and not acknowledged.</summary>
    Sending,

    /// <summary>All are acknowledged, and still in the outbox.</summary>
    Published,

    /// <summary>The outbox is empty.</summary>
    Cleared,
}
