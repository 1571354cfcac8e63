using RxPrivacy.Calendars;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Reactive.Schedules;

/// <summary>An event belongs to the tick of its own time. The whole range falls due when the source completes.</summary>
internal sealed class RecordedSchedule(Timeline grid, DateTimeOffset end, long firstTick, SkipCounts skips)
    : TickSchedule(firstTick, skips)
{
    private readonly long _end = end.UtcTicks;

    public override long Horizon => _end;

    public override (long Tick, long Time) Place(long eventTime)
    {
        var tick = grid.TickOf(eventTime);
        if (tick < 0 || eventTime >= _end)
            return Skip(SkipReason.OutOfRange);

        // Restored state may have released some ticks already.
        return tick < Due ? Skip(SkipReason.Late) : (tick, eventTime);
    }

    public override long Complete()
    {
        Due = Math.Max(Due, grid.TickCount.GetValueOrDefault());
        return Due;
    }

    public override DateTimeOffset TimeOf(long tick) => grid.EndOf(tick);
}
