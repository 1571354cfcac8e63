using System.Reactive.Concurrency;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Reactive.Schedules;

/// <summary>Each event is a tick of its own, which is due at once.</summary>
internal sealed class PerEventSchedule(IScheduler scheduler, long firstTick, SkipCounts skips) : TickSchedule(firstTick, skips)
{
    public override (long Tick, long Time) Place(long eventTime) => (Due++, eventTime);

    public override long Complete() => Due;

    public override DateTimeOffset TimeOf(long tick) => scheduler.Now;
}
