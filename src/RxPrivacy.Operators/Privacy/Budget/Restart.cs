namespace RxPrivacy.Privacy.Budget;

/// <summary>How much may change when saved state is taken up.</summary>
internal enum Leeway
{
    /// <summary>A metric goes on as it began, and a share stays spent.</summary>
    None,

    /// <summary>Listed keys and groups may be added.</summary>
    Lists,

    /// <summary>
    /// Shares come back too, and a metric with other limits starts anew. The driver must never repeat an event.
    /// </summary>
    Shares,
}

/// <summary>
/// Where a state stands as it is taken up.
/// <para>Guarantees: nothing.</para>
/// <para>The caller must: take both ticks from the state and the clock, and never from an event.</para>
/// </summary>
/// <param name="NextTick">The first tick that has not been measured.</param>
/// <param name="NewFrom">The first tick from which anything new may take part.</param>
/// <param name="Leeway">What may change.</param>
internal readonly record struct Restart(long NextTick, long NewFrom, Leeway Leeway);

internal enum ChangeKind
{
    GoesOn,
    Grows,
    Starts,
    Stops,
    Refused,
}

/// <summary>What becomes of one metric at a restart.</summary>
/// <param name="Metric">Its name.</param>
/// <param name="Kind">What happens.</param>
/// <param name="Tick">The first tick of what starts or is added, or the first that a metric which stops does not measure.</param>
/// <param name="Detail">What was added; the changed setting for which it stops; or the whole of a refusal.</param>
internal sealed record MetricChange(string Metric, ChangeKind Kind, long Tick = 0, string Detail = "");
