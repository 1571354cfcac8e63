using System.Reactive.Concurrency;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Reactive.Schedules;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Code;

/// <summary>When a run without Kafka releases its ticks. The schedules are those of the operators.</summary>
/// <param name="Scheduler">The timers of a live run.</param>
/// <param name="Begin">Makes the schedule at subscription, and gives the number of ticks if there is an end.</param>
internal sealed record RunClock(IScheduler Scheduler, Func<SkipCounts, (TickSchedule Schedule, long? TickCount)> Begin)
{
    public static RunClock Recorded(PipelineDefinition pipeline)
    {
        var timeline = Timelines.ForReplay(pipeline);
        var end = new DateTimeOffset(pipeline.End.GetValueOrDefault());
        return new(DefaultScheduler.Instance, skips => (new RecordedSchedule(timeline, end, 0, skips), timeline.TickCount));
    }

    public static RunClock Live(PipelineDefinition pipeline, IScheduler scheduler) => new(scheduler, skips =>
    {
        var now = scheduler.Now.UtcDateTime;
        var timeline = new Timeline(pipeline.Start ?? StartOfTickAt(now, pipeline.Tick), pipeline.Tick, pipeline.End);
        Timelines.RequireWithinReach(timeline, now);
        return (new EventTimeSchedule(timeline, scheduler, pipeline.Grace, firstTick: 0, skips), timeline.TickCount);
    });

    // Ticks are counted from 1970, as the worker's are. A test's clock begins with the calendar, which may be inside one.
    private static DateTime StartOfTickAt(DateTime now, TimeSpan tick)
    {
        var number = new Timeline(DateTime.UnixEpoch, tick, null).TickOf(now.Ticks);
        var start = DateTime.UnixEpoch.Ticks + (number * tick.Ticks);
        return new(Math.Max(0, start), DateTimeKind.Utc);
    }
}
