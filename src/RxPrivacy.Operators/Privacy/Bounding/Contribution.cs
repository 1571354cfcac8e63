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

    /// <summary>Its place among the listed cells, which are the listed keys of each listed group in turn.</summary>
    public int Bin;

    /// <summary>For a metric with bounds: the number as read. One that is not finite contributes nothing.</summary>
    public double Value;

    /// <summary>For a distinct or first-seen count, unless it counts the capped users themselves.</summary>
    public ItemId Item;

    /// <summary>
    /// For unlisted keys or groups: the text that is to be selected. For a holistic sum: a <see cref="HolisticTerm"/>.
    /// </summary>
    public object? Payload;

    /// <summary>The text that is to be selected, if there is one.</summary>
    public readonly string? Key => Payload as string ?? (Payload as HolisticTerm)?.Key;
}

/// <summary>An event's term in a holistic sum.</summary>
/// <param name="Evaluate">Runs only once the event has passed the cap.</param>
/// <param name="Key">The event's group, if that is unlisted.</param>
internal sealed record HolisticTerm(Func<double> Evaluate, string? Key = null);
