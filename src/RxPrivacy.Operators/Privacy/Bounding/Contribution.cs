namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// What one event offers to one metric, before any bounding. The default value offers nothing: it stands for an event
/// that fails the metric's predicate or lacks a field.
/// <para>Guarantees: nothing. Each metric bounds what it is offered, so a wrong number cannot cost privacy.</para>
/// <para>The caller must: fill it from its own event alone.</para>
/// </summary>
internal struct Contribution
{
    /// <summary>Whether the event takes part in the metric.</summary>
    public bool Present;

    /// <summary>For a histogram over listed keys: the key's place in the list.</summary>
    public int Bin;

    /// <summary>For a metric with bounds: the number as read. One that is not finite contributes nothing.</summary>
    public double Value;

    /// <summary>For a distinct or first-seen count, unless it counts the capped users themselves.</summary>
    public ItemId Item;

    /// <summary>
    /// For a histogram over unlisted keys: the key, a string. For a holistic sum: a <see cref="Func{TResult}"/> of
    /// double, which runs only once the event has passed the cap.
    /// </summary>
    public object? Payload;
}
