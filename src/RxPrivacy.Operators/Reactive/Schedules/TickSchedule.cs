using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Reactive.Schedules;

/// <summary>
/// For one subscription: which tick an event belongs to, and which ticks are due for release. Privacy rests on both following
/// from that event and from public facts alone. The caller lets one thread in at a time.
/// </summary>
internal abstract class TickSchedule(long firstTick, SkipCounts skips)
{
    /// <summary>What <see cref="Place"/> gives for an event that is skipped.</summary>
    public const long NoTick = -1;

    /// <summary>The ticks before this one are complete. No event is placed in them any more.</summary>
    public long Due { get; protected set; } = firstTick;

    /// <summary>Whether each event that it places gets a later time than all before.</summary>
    public virtual bool KeepsOrder => false;

    /// <summary>When the next tick falls due, if time alone brings that about.</summary>
    public virtual DateTimeOffset? NextDueTime => null;

    /// <summary>Where anything goes by the calendar, no event so far lies in a tick after the one that holds this time.</summary>
    public virtual long Horizon => 0;

    /// <param name="clock">How the pipeline steps.</param>
    /// <param name="firstTick">The first tick that is not closed.</param>
    /// <param name="latestTime">The greatest time of any event that saved state holds.</param>
    /// <param name="skips">Where skipped events are counted.</param>
    /// <param name="usesCalendar">Whether anything goes by the calendar.</param>
    public static TickSchedule Of<T>(StepClock<T> clock, long firstTick, long latestTime, SkipCounts skips, bool usesCalendar) =>
        clock switch
        {
            { Grid: null } => new PerEventSchedule(clock.Scheduler, firstTick, skips),
            { Grid: { End: { } end } grid } => new RecordedSchedule(grid, end, firstTick, skips),
            { Grid: { } grid, Kind: StepKind.ArrivalTime } =>
                new ArrivalSchedule(grid, clock.Scheduler, latestTime, firstTick, skips),
            { Grid: { } grid } =>
                new EventTimeSchedule(grid, clock.Scheduler, clock.Grace, firstTick, skips) { UsesCalendar = usesCalendar },
        };

    /// <summary>An event's tick, and the time that orders it among its user's events.</summary>
    /// <param name="eventTime">The event's own time, or 0 if the clock reads none.</param>
    public abstract (long Tick, long Time) Place(long eventTime);

    /// <summary>Brings <see cref="Due"/> up to the present.</summary>
    public virtual void ReadClock()
    {
    }

    /// <summary>Takes note that the source has completed. Returns the first tick that will not be released.</summary>
    public abstract long Complete();

    /// <summary>The time that a tick's release bears.</summary>
    public abstract DateTimeOffset TimeOf(long tick);

    protected (long Tick, long Time) Skip(SkipReason reason)
    {
        skips.Skip(reason);
        return (NoTick, 0);
    }
}
