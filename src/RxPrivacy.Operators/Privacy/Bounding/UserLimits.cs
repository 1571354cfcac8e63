using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// What one protected unit may bring to one metric. Without a cap per user, that is one event.
/// <para>Guarantees: they follow from the settings alone, and never from how many groups or keys are listed.</para>
/// <para>The caller must: give the same limits to the <see cref="Quota"/> and to the <see cref="Sensitivity"/>.</para>
/// </summary>
/// <param name="Events">The events in all.</param>
/// <param name="PerCell">The events in one cell; no more than <paramref name="Events"/>.</param>
/// <param name="Cells">The cells; no more than <paramref name="Events"/>.</param>
/// <param name="Total">The sum of the values' sizes, in units of the grid.</param>
/// <param name="HasCells">Whether the metric has groups or keys.</param>
internal sealed record UserLimits(int Events, int PerCell, int Cells, long Total, bool HasCells)
{
    public const int NoLimit = int.MaxValue;
    public const long NoTotal = long.MaxValue;

    /// <summary>Whether it matters in which cell an event lies.</summary>
    public bool LimitCells => LimitNumberOfCells || LimitEachCell;

    public bool LimitEachCell => HasCells && PerCell < Events;

    public bool LimitNumberOfCells => HasCells && Cells < Events;

    /// <summary>False only for a count of users.</summary>
    public bool LimitEvents => Events != NoLimit;

    public bool AdmitAll => !LimitEvents && !LimitCells;

    /// <summary>The most events that the limits leave together. The total limits none, since a value may be 0.</summary>
    public long MostEvents => Math.Min(Events, (long)Cells * PerCell);

    /// <summary>
    /// Limits that leave an event out only if these do too, whichever earlier events come as well. An earlier event can take
    /// the place of a cell, or use up the total. The events that are then left out no longer count toward any limit.
    /// </summary>
    public UserLimits Certain => LimitNumberOfCells
        ? new(NoLimit, PerCell, NoLimit, NoTotal, HasCells)
        : this with { Total = NoTotal };

    /// <param name="pipeline">The pipeline.</param>
    /// <param name="metric">The metric.</param>
    /// <param name="grid">The grid of its values.</param>
    /// <param name="dependsOnEvents">False if its sensitivity holds for any number of events in a cell.</param>
    public static UserLimits Of(PipelineSpec pipeline, MetricSpec metric, ValueGrid grid, bool dependsOnEvents)
    {
        var cap = metric.Cap;
        var events = cap.MaxEvents ?? pipeline.MaxEventsPerUser ?? 1;
        var cells = metric.HasCells ? cap.MaxKeys ?? events : 1;
        if (!dependsOnEvents)
            return new(NoLimit, NoLimit, cells, NoTotal, metric.HasCells);

        var perCell = Math.Min(cap.MaxPerKey ?? events, events);
        var total = cap.MaxTotal is { } most ? grid.UnitsWithin(most) : NoTotal;
        Require.That(total >= 1, "maxTotal", "maxTotal is so small that no event could add anything.");
        return new(events, perCell, Math.Min(cells, events), total, metric.HasCells);
    }

    /// <summary>The most that a unit adds to one cell and to all cells, if one event adds at most so much.</summary>
    public (long InCell, long InAll) Reach(long perEvent) => Within(Math.Min(PerCell * perEvent, Total), perEvent);

    /// <summary>The same where an event adds at most 1, and a unit adds no more than some number to a cell in any case.</summary>
    public (long InCell, long InAll) ReachUpTo(long mostInCell) => Within(Math.Min(PerCell, mostInCell), perEvent: 1);

    private (long InCell, long InAll) Within(long inCell, long perEvent)
    {
        var byEvents = Math.Min(Events * perEvent, Total);
        var byCells = (Int128)Cells * inCell;
        return (inCell, (long)Int128.Min(byEvents, byCells));
    }
}
