using System.Reactive.Concurrency;
using RxPrivacy.Calendars;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Reactive.Schedules;

/// <summary>A tick falls due when the scheduler says that it, and the grace period after it, are over.</summary>
internal abstract class LiveSchedule(Timeline grid, IScheduler scheduler, TimeSpan grace, long firstTick, SkipCounts skips)
    : TickSchedule(firstTick, skips)
{
    // Stored state pins the dates that events wait for. Those further ahead follow a new time-zone database.
    protected const long MostAheadByCalendar = 2 * TimeSpan.TicksPerDay;

    public override long Horizon => Math.Min(Now + MostAheadByCalendar, DateTime.MaxValue.Ticks);

    // Each timer is set for a tick's own end, so lateness does not add up.
    public override DateTimeOffset? NextDueTime => grid.EndOf(Due, grace);

    protected Timeline Grid => grid;

    protected long Now => scheduler.Now.UtcTicks;

    public override void ReadClock() => Due = Math.Max(Due, FirstOpenTick(Now));

    // The tick that has begun is still released, when its time comes.
    public override long Complete() => Math.Max(Due, grid.TickOf(Now) + 1);

    public override DateTimeOffset TimeOf(long tick) => grid.EndOf(tick);

    protected long FirstOpenTick(long now) => grid.TickOf(now - grace.Ticks);
}

/// <summary>An event belongs to the tick in which it arrives, and a user's events are ordered as they come.</summary>
internal sealed class ArrivalSchedule(Timeline grid, IScheduler scheduler, long arrivalsSoFar, long firstTick, SkipCounts skips)
    : LiveSchedule(grid, scheduler, grace: TimeSpan.Zero, firstTick, skips)
{
    private TickWatch _watch = new(grid, scheduler);
    private long _arrivals = arrivalsSoFar;

    public override bool KeepsOrder => true;

    public override (long Tick, long Time) Place(long eventTime)
    {
        _arrivals++;
        var tick = _watch.Current();

        // A clock that was set back must not reopen a tick.
        return tick < 0 ? Skip(SkipReason.OutOfRange) : (Math.Max(tick, Due), _arrivals);
    }
}

/// <summary>An event belongs to the tick of its own time, unless it comes too late for that or far too early.</summary>
internal sealed class EventTimeSchedule(Timeline grid, IScheduler scheduler, TimeSpan grace, long firstTick, SkipCounts skips)
    : LiveSchedule(grid, scheduler, grace, firstTick, skips)
{
    // An event waits for its tick if it is within either of these.
    private const long MostTimeAhead = TimeSpan.TicksPerHour;
    private const long MostTicksAhead = 100_000;

    public bool UsesCalendar { get; init; }

    public override (long Tick, long Time) Place(long eventTime)
    {
        var now = Now;
        var tick = Grid.TickOf(eventTime);
        var isTooFarAhead = eventTime - now > MostTimeAhead && TicksAhead(tick, now) > MostTicksAhead;
        if (tick < 0 || isTooFarAhead || (UsesCalendar && eventTime - now > MostAheadByCalendar))
            return Skip(SkipReason.OutOfRange);

        // Lateness is judged by the clock, not by whether a slow timer has closed the tick yet.
        var isLate = tick < Due || tick < FirstOpenTick(now);
        return isLate ? Skip(SkipReason.Late) : (tick, eventTime);
    }

    // Before the clock's start, they are counted from just before tick 0.
    private long TicksAhead(long tick, long now) => tick - Math.Max(-1, Grid.TickOf(now));
}
