using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// What one metric's sensitivity takes from the calendar. A zone's rules can change, so none of it is taken on trust.
/// <para>Guarantees: a tick that passes <see cref="Enforce"/> lies whole in one period and one total, and that period has so far
/// kept to <see cref="MostTicks"/> and <see cref="MostTotals"/>.</para>
/// <para>The caller must: enforce them before it measures each tick.</para>
/// </summary>
internal sealed class CalendarFacts
{
    // Far enough to meet every clock change of a year.
    private static readonly TimeSpan LookAhead = TimeSpan.FromDays(400);

    // The most by which clock changes have shortened a day.
    private static readonly TimeSpan MostLost = TimeSpan.FromHours(3);

    private readonly PipelineSpec _pipeline;
    private readonly MetricSpec _metric;
    private readonly Periods _periods;

    public CalendarFacts(PipelineSpec pipeline, MetricSpec metric, Layouts layouts)
    {
        _pipeline = pipeline;
        _metric = metric;
        _periods = pipeline.CapPeriods();
        Totals = pipeline.SpansOf(metric.Decay);
        MostTicks = pipeline.UsesCalendar ? layouts.Get("period", () => pipeline.CapPeriodTicks) : pipeline.CapPeriodTicks;
        MostTotals = metric.Decay.StartsAgain is { } unit ? TotalsTouched(unit) : 1;
    }

    /// <summary>For a total that starts again: the ticks of each.</summary>
    public Periods? Totals { get; }

    /// <summary>The most ticks in one of the cap's periods.</summary>
    public long MostTicks { get; }

    /// <summary>The most totals that one of the cap's periods touches.</summary>
    public long MostTotals { get; }

    /// <summary>Whether each total lies within one period.</summary>
    public bool PeriodsHoldTotals =>
        _pipeline.CapPeriod is not { } period || (_metric.Decay.StartsAgain is { } total && period.Unit?.IsMadeOf(total) == true);

    /// <summary>
    /// Refuses, by its setting, a period or a total that will end inside a tick: in the range, or else in a year.
    /// </summary>
    public void RequireFit(long firstTick)
    {
        if (_pipeline.Timeline is not { } timeline)
            return;

        const string Advice = "Use a tick that divides it, and a start on the boundary of a tick that does.";
        var lastTick = (timeline.TickCount - 1) ?? timeline.TickOf(timeline.EndOf(firstTick, LookAhead).Ticks);
        var ofPeriods = _periods.ExplainMisfit(firstTick, lastTick);
        Require.That(ofPeriods is null, "per", $"per must be a whole number of ticks, but {ofPeriods}. {Advice}");
        var ofTotals = Totals?.ExplainMisfit(firstTick, lastTick);
        Require.That(ofTotals is null, "since", $"since must be a whole number of ticks, but {ofTotals}. {Advice}");
    }

    /// <exception cref="PrivacyLimitException">The calendar has turned out otherwise than the noise was scaled for.</exception>
    public void Enforce(long tick)
    {
        if (!_pipeline.UsesCalendar && Totals is null)
            return;

        if ((_periods.ExplainMisfit(tick, tick) ?? Totals?.ExplainMisfit(tick, tick)) is { } misfit)
            throw new PrivacyLimitException($"The metric '{_metric.Name}' cannot go on, because {misfit}.");

        if (!_metric.CountsUsers || _pipeline.CapPeriod is null)
            return;

        var first = _periods.FirstWith(tick);
        var isTooLong = _metric.CountsDistinctInWindows && tick - first >= MostTicks;
        var touchesTooMany = Totals is not null && Totals.NumberOf(tick) - Totals.NumberOf(first) >= MostTotals;
        if (!isTooLong && !touchesTooMany)
            return;

        var timeline = _pipeline.Timeline!;
        throw new PrivacyLimitException(
            $"The metric '{_metric.Name}' cannot go on, because a change of the time zone's rules has made the period that " +
            $"holds {timeline.Days.DateText(timeline.StartOf(tick))} longer than its noise allows for. Give it a new name.");
    }

    private long TotalsTouched(CalendarUnit total)
    {
        if (_pipeline.CapPeriod is not { } period)
            return long.MaxValue;
        if (period.Unit is { } unit)
            return unit.MostOverlapped(total);

        // The period's first tick lies in one total, and the rest of it reaches into as many as would hold that.
        var shortest = TimeSpan.FromDays(total.Days().Fewest) - MostLost;
        var rest = period.Length - _pipeline.Tick.GetValueOrDefault().Length;
        return 1 + ((rest.Ticks + shortest.Ticks - 1) / shortest.Ticks);
    }
}
