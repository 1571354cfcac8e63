namespace RxPrivacy.Calendars;

/// <summary>
/// Cuts the ticks into runs: the periods of a cap, or the spans of a total that starts again. A tick lies in the run that holds
/// its first instant. It lies there whole, unless <see cref="ExplainMisfit"/> objects.
/// </summary>
internal sealed class Periods
{
    // Either all runs have this many ticks, or they are the ticks of a second timeline.
    private readonly long _length;
    private readonly (Timeline Ticks, Timeline Runs)? _timelines;

    /// <summary>Runs of a fixed number of ticks, from tick 0.</summary>
    public Periods(long length) => _length = length;

    /// <summary>Runs of a length of time, where that or the tick goes by the calendar.</summary>
    public Periods(Timeline ticks, Cadence length) => _timelines = (ticks, ticks.Every(length));

    /// <summary>The number of the run that holds a tick. It never falls as the ticks go on.</summary>
    public long NumberOf(long tick) => _timelines is var (ticks, runs) ? runs.TickOf(ticks.StartOf(tick).Ticks) : tick / _length;

    /// <summary>Whether a tick is the last of its run.</summary>
    public bool EndsWith(long tick) => NumberOf(tick + 1) != NumberOf(tick);

    /// <summary>The first tick of the run that holds a tick.</summary>
    public long FirstWith(long tick) =>
        _timelines is var (ticks, runs) ? ticks.TickOf(runs.StartOf(NumberOf(tick)).Ticks) : tick - (tick % _length);

    /// <summary>The first tick that has no part in the run that holds a tick.</summary>
    public long FirstAfter(long tick)
    {
        if (_timelines is not var (ticks, runs))
            return long.CreateSaturating((Int128)FirstWith(tick) + _length);

        var lastInstant = runs.EndOf(NumberOf(tick)).Ticks - 1;
        return ticks.TickOf(lastInstant) + 1;
    }

    /// <summary>Names the first date on which a run ends inside a tick, from one tick's run to another's; or null.</summary>
    public string? ExplainMisfit(long firstTick, long lastTick)
    {
        if (_timelines is not var (ticks, runs))
            return null;

        for (var tick = firstTick; tick <= lastTick; tick = Math.Max(tick + 1, FirstAfter(tick)))
        {
            var end = runs.EndOf(NumberOf(tick));
            if (end >= (ticks.End ?? DateTime.MaxValue))
                break;
            if (ticks.IsBoundary(end))
                continue;

            var lastDate = ticks.Days.DateText(end.AddTicks(-1));
            var run = runs.Tick.Unit?.Name() ?? "period";
            return $"the {run} that ends with {lastDate} in {ticks.Days.Zone.Id} ends inside a tick";
        }

        return null;
    }
}
