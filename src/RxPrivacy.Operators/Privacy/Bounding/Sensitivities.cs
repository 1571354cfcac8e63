using System.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// The limits and the sensitivity of each kind of metric. With ticks, a protected unit is added or removed: one event, or what
/// the limits admit of a user's period. With one step per event, it is one event replaced by another.
/// <para>Guarantees: each bound holds for all streams, of any length and with any number of cells.</para>
/// <para>The caller must: enforce <see cref="Limits"/>, and feed the integers as the bound that it uses describes.</para>
/// </summary>
internal sealed class Sensitivities
{
    private readonly PipelineSpec _pipeline;
    private readonly MetricSpec _metric;
    private readonly CalendarFacts _calendar;

    // Whether a count of users in windows may rest on the length of a period. One that began in format 1 goes on as it began.
    private readonly bool _usesPeriod;

    public Sensitivities(
        PipelineSpec pipeline, MetricSpec metric, ValueGrid grid, ViewSet views, CalendarFacts calendar, bool beganInFormat1)
    {
        _pipeline = pipeline;
        _metric = metric;
        _calendar = calendar;
        _usesPeriod = CountsUsers && pipeline.CapPeriod is not null && !beganInFormat1;

        // Each event can bring a test of a selected group about, and in a short window a user can come and go.
        var windowsHoldPeriod = _usesPeriod && views.All(view => view.Reach >= calendar.MostTicks);

        // A user counts again in each total of each cell. The cap saves noise only if it allows fewer events than that.
        var capped = UserLimits.Of(pipeline, metric, grid, dependsOnEvents: true);
        var hasFewTotals = calendar.MostTotals <= capped.Events / capped.Cells;
        var isOneItem = CountsUsers && (metric.CountsDistinctInWindows ? windowsHoldPeriod : hasFewTotals);
        Limits = UserLimits.Of(pipeline, metric, grid, dependsOnEvents: !isOneItem || metric.Selects);
    }

    public UserLimits Limits { get; }

    /// <summary>How many events, each added or removed, make up the difference between neighbours.</summary>
    public long EventsPerUnit => ReplacesEvents ? 2 : Limits.MostEvents;

    private bool ReplacesEvents => _pipeline.Tick is null;

    private bool CountsUsers => _metric.CountsUsers && _pipeline.MaxEventsPerUser is not null;

    /// <summary>A sum of values from low to high in each cell.</summary>
    public Sensitivity OfSum(long low, long high)
    {
        if (ReplacesEvents)
            return Replacement * WidthWithZero(low, high);

        var largest = Math.Max(Math.Abs(low), Math.Abs(high));
        return Sensitivity.Single.Over(Limits.Reach(largest));
    }

    /// <summary>Each event spreads a whole over its cell's lanes, in parts that are not negative.</summary>
    public Sensitivity OfShape(long whole) =>
        ReplacesEvents ? Sensitivity.Move * whole : Sensitivity.Single.Over(Limits.Reach(whole));

    /// <summary>
    /// A sum in which one event can change k terms, each to any other value or to 0. Those may lie in any one cell, so only
    /// the number of events limits it.
    /// </summary>
    public Sensitivity OfHolistic(long low, long high, int k)
    {
        var ofEvents = ReplacesEvents ? Replacement : Sensitivity.Single * Limits.MostEvents;
        return ofEvents * WidthWithZero(low, high) * k;
    }

    /// <summary>Items counted in the tick of their first event in a cell: an event can pull its item forward.</summary>
    public Sensitivity OfFirstSeen()
    {
        // A replacement moves one item out of its step and one into it. Those two changes cancel, unless in two groups.
        if (ReplacesEvents)
            return Sensitivity.Move.InEachOf(_metric.HasCells ? 2 : 1);

        if (!CountsUsers)
            return Sensitivity.Move.Over(Limits.Reach(1));

        // A user is one item in a cell and a total, however many events they have there. Totals have counters of their own.
        var appearances = Limits.ReachUpTo(_calendar.MostTotals).InAll;

        // In the last total that their period touches they may come again, and are then moved rather than removed.
        var moves = _calendar.PeriodsHoldTotals ? 0 : Limits.ReachUpTo(1).InAll;
        return Sensitivity.Single.Over((InCell: 1, InAll: appearances + moves));
    }

    /// <summary>
    /// Distinct items in a window of W ticks: the count at every W-th tick, which is an anchor, and its changes from tick to
    /// tick. An event raises the count by 1 on one run of at most W ticks, which holds at most one anchor and has two ends.
    /// </summary>
    public (Sensitivity Anchors, Sensitivity Changes) OfWindow(long window)
    {
        if (ReplacesEvents)
            return (Sensitivity.Single * EventsPerUnit, Sensitivity.Move * EventsPerUnit);

        var (anchors, runs) = _usesPeriod ? OfPeriod(window) : (long.MaxValue, long.MaxValue);
        return (Sensitivity.Single.Over(Limits.ReachUpTo(anchors)), Sensitivity.Move.Over(Limits.ReachUpTo(runs)));
    }

    // A rejected event counts 0, so 0 is always among the values that a term can have.
    private static long WidthWithZero(long low, long high) => Math.Max(high, 0) - Math.Min(low, 0);

    private static long DivideUp(long length, long part) => ((length - 1) / part) + 1;

    // One term becomes another, which lies in another lane if there are cells.
    private Sensitivity Replacement => _metric.HasCells ? Sensitivity.Move : Sensitivity.Single;

    // What any number of one user's events in one period do to a count of users.
    private (long Anchors, long Runs) OfPeriod(long window)
    {
        // The anchors' windows tile time from tick 0, as the periods do. So a period begins at least this long before the end
        // of an anchor's window, and the rest of it reaches into as few others as will hold that.
        // By the calendar, a period may begin with any tick.
        var period = _calendar.MostTicks;
        var leastInFirst = _pipeline.UsesCalendar ? 1 : (long)BigInteger.GreatestCommonDivisor(period, window);
        var anchors = DivideUp(period - leastInFirst + window, window);

        // Events that are no more than a window apart make one run. The user's other periods can only shorten it at its ends.
        return (anchors, Runs: DivideUp(period, window));
    }
}
