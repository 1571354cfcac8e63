using System.Reactive.Concurrency;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Reactive.Schedules;
using RxPrivacy.Reactive.Setup;

namespace RxPrivacy.Definitions.Code;

/// <summary>When a run without Kafka releases its ticks. The schedules are those of the operators.</summary>
/// <param name="Scheduler">The timers of a live run.</param>
/// <param name="Begin">Makes the schedule at subscription, and gives its ticks.</param>
internal sealed record RunClock(IScheduler Scheduler, Func<SkipCounts, (TickSchedule Schedule, Timeline Ticks)> Begin)
{
    public static RunClock Recorded(PipelineDefinition pipeline)
    {
        var timeline = Timelines.ForReplay(pipeline);
        var end = new DateTimeOffset(pipeline.End.GetValueOrDefault());
        return new(DefaultScheduler.Instance, skips => (new RecordedSchedule(timeline, end, 0, skips), timeline));
    }

    public static RunClock Live(PipelineDefinition pipeline, IScheduler scheduler) => new(scheduler, skips =>
    {
        var now = scheduler.Now.UtcDateTime;
        var grid = pipeline.Grid;
        var timeline = grid.Between(pipeline.Start ?? grid.StartOf(grid.TickOf(now.Ticks)), pipeline.End);
        Timelines.RequireWithinReach(timeline, now);
        return (new EventTimeSchedule(timeline, scheduler, pipeline.Grace, firstTick: 0, skips), timeline);
    });
}
