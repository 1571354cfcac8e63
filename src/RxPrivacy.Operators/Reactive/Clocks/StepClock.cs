using System.Reactive.Concurrency;
using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.Reactive.Clocks;

namespace RxPrivacy;

/// <summary>The four ways in which a pipeline can step. In each, something public decides when a release happens.</summary>
public static class StepClock
{
    // The longest tick and the longest grace period: 100 years.
    private const int MostDays = 36_500;

    /// <summary>An event belongs to the tick in which it arrives. Every tick is released when it ends.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    /// <param name="start">
    /// When tick 0 begins; earlier events are skipped. Unless given, ticks fall on whole multiples of their length in UTC.
    /// </param>
    /// <returns>The clock.</returns>
    public static StepClock<T> ArrivalTime<T>(TimeSpan tick, IScheduler? scheduler = null, DateTimeOffset? start = null) =>
        new(StepKind.ArrivalTime, TimelineOf(start, tick), Timers(scheduler)) { HasStart = start is not null };

    /// <summary>The same, with ticks by the calendar of the pipeline's time zone.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    /// <param name="start">Earlier events are skipped. If it lies inside a tick, that tick is only what is left of it.</param>
    /// <returns>The clock.</returns>
    [OverloadResolutionPriority(-1)]
    public static StepClock<T> ArrivalTime<T>(CalendarUnit tick, IScheduler? scheduler = null, DateTimeOffset? start = null) =>
        ArrivalTime<T>(tick.MeanLength(), scheduler, start).Every(tick);

    /// <summary>
    /// An event belongs to the tick of its own time. A tick is released when the scheduler, never the data, says that
    /// its grace period is over; events that come after that are skipped. An event dated in the future waits for its
    /// tick, if that is within an hour or 100,000 ticks. Where anything goes by the calendar, it must also be within two days.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="time">An event's time.</param>
    /// <param name="grace">How long a tick stays open after its end.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    /// <param name="start">When tick 0 begins. Unless given, ticks fall on whole multiples of their length in UTC.</param>
    /// <returns>The clock.</returns>
    public static StepClock<T> EventTime<T>(
        TimeSpan tick,
        Func<T, DateTimeOffset> time,
        TimeSpan grace,
        IScheduler? scheduler = null,
        DateTimeOffset? start = null)
    {
        ArgumentNullException.ThrowIfNull(time);
        var isValid = grace >= TimeSpan.Zero && grace.TotalDays <= MostDays;
        Require.That(isValid, nameof(grace), "grace must be between zero and 100 years.");
        return new(StepKind.EventTime, TimelineOf(start, tick), Timers(scheduler))
        {
            Time = time,
            Grace = grace,
            HasStart = start is not null,
        };
    }

    /// <summary>The same, with ticks by the calendar of the pipeline's time zone.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="time">An event's time.</param>
    /// <param name="grace">How long a tick stays open after its end.</param>
    /// <param name="scheduler">The clock and its timers; <see cref="DefaultScheduler"/> unless given.</param>
    /// <param name="start">Earlier events are skipped. If it lies inside a tick, that tick is only what is left of it.</param>
    /// <returns>The clock.</returns>
    [OverloadResolutionPriority(-1)]
    public static StepClock<T> EventTime<T>(
        CalendarUnit tick,
        Func<T, DateTimeOffset> time,
        TimeSpan grace,
        IScheduler? scheduler = null,
        DateTimeOffset? start = null) =>
        EventTime(tick.MeanLength(), time, grace, scheduler, start).Every(tick);

    /// <summary>Recorded events, in any order. Every tick of the range is released when the source completes.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="time">An event's time.</param>
    /// <param name="start">The start of the range. Like its end it is public, so it must not come from the data.</param>
    /// <param name="end">
    /// The end of the range. Events outside the range are skipped, so a last tick that it lies in covers less than the others.
    /// </param>
    /// <returns>The clock.</returns>
    public static StepClock<T> Recorded<T>(TimeSpan tick, Func<T, DateTimeOffset> time, DateTimeOffset start, DateTimeOffset end)
    {
        ArgumentNullException.ThrowIfNull(time);
        Require.That(end > start, nameof(end), "end must be after start.");
        return new(StepKind.Recorded, TimelineOf(start, tick, end), DefaultScheduler.Instance) { Time = time, HasStart = true };
    }

    /// <summary>The same, with ticks by the calendar of the pipeline's time zone.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="tick">The time between releases.</param>
    /// <param name="time">An event's time.</param>
    /// <param name="start">The start of the range. If it lies inside a tick, that tick is only what is left of it.</param>
    /// <param name="end">The end of the range, likewise.</param>
    /// <returns>The clock.</returns>
    [OverloadResolutionPriority(-1)]
    public static StepClock<T> Recorded<T>(
        CalendarUnit tick, Func<T, DateTimeOffset> time, DateTimeOffset start, DateTimeOffset end) =>
        Recorded(tick.MeanLength(), time, start, end).Every(tick);

    /// <summary>
    /// One step and one release for each event, as in the paper. How many events there are, and when, is then public:
    /// only what each says is protected. So filter with an operator's predicate, never with a <c>Where</c> before it.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="scheduler">
    /// The clock that dates the releases. Without one they have no time. A real clock shows how long the selectors took
    /// over each event, which the guarantee does not cover.
    /// </param>
    /// <returns>The clock.</returns>
    public static StepClock<T> PerEvent<T>(IScheduler? scheduler = null) =>
        new(StepKind.PerEvent, grid: null, scheduler ?? new HistoricalScheduler());

    private static Timeline TimelineOf(DateTimeOffset? start, TimeSpan tick, DateTimeOffset? end = null)
    {
        var isValid = tick > TimeSpan.Zero && tick.TotalDays <= MostDays;
        Require.That(isValid, nameof(tick), "tick must be longer than zero, and at most 100 years.");
        return new(start.GetValueOrDefault().UtcDateTime, tick, end?.UtcDateTime);
    }

    private static IScheduler Timers(IScheduler? scheduler) => TickTimer.RequireUsable(scheduler ?? DefaultScheduler.Instance);
}

/// <summary>How a pipeline steps. <see cref="StepClock"/> makes these.</summary>
/// <typeparam name="T">The type of the events.</typeparam>
public sealed class StepClock<T>
{
    internal StepClock(StepKind kind, Timeline? grid, IScheduler scheduler)
    {
        Kind = kind;
        Grid = grid;
        Scheduler = scheduler;
    }

    internal StepKind Kind { get; }

    /// <summary>Null with one step per event.</summary>
    internal Timeline? Grid { get; }

    internal IScheduler Scheduler { get; }

    internal Func<T, DateTimeOffset>? Time { get; init; }

    internal TimeSpan Grace { get; init; }

    /// <summary>Whether its start was given.</summary>
    internal bool HasStart { get; init; }

    internal long? TickCount => Grid?.TickCount;

    /// <summary>The first tick of a subscription that is made now.</summary>
    internal long FirstTick
    {
        get
        {
            var isLive = Kind is StepKind.ArrivalTime or StepKind.EventTime;
            if (!isLive || Grid is null)
                return 0;

            return Math.Max(0, Grid.TickOf(Scheduler.Now.UtcTicks));
        }
    }

    /// <summary>The same clock in a time zone. Without a start, ticks of a fixed length line up with a midnight there.</summary>
    internal StepClock<T> In(TimeZoneInfo zone)
    {
        if (Grid is null)
            return this;

        var days = new LocalDays(zone);
        var linesUp = !HasStart && Grid.Tick.Unit is null;
        var start = linesUp ? new DateTime(days.SomeMidnight.Ticks % Grid.Tick.Length.Ticks, DateTimeKind.Utc) : Grid.Start;
        return On(new(start, Grid.Tick, Grid.End, days));
    }

    internal StepClock<T> Every(CalendarUnit tick) => On(new(Grid!.Start, new Cadence(tick.Checked(nameof(tick))), Grid.End));

    internal StepClock<T> On(Timeline? grid) => new(Kind, grid, Scheduler) { Time = Time, Grace = Grace, HasStart = HasStart };
}
