using System.Reactive.Concurrency;
using System.Reactive.Disposables;
using RxPrivacy.Guards;

namespace RxPrivacy.Reactive.Clocks;

/// <summary>
/// Wakes a subscription at each time that it asks for. A real timer counts whole milliseconds and drops the rest, so it can
/// ring early, and Rx then spins until an absolute due time has come. So short waits are relative, and rounded up.
/// </summary>
/// <param name="scheduler">The clock and its timers.</param>
/// <param name="wake">Does what is due, and gives the next due time, or null to stop. It may be called early.</param>
internal sealed class TickTimer(IScheduler scheduler, Func<DateTimeOffset?> wake) : IDisposable
{
    // A longer wait is absolute, which Rx corrects when the system's clock is set.
    private static readonly TimeSpan LongestRelativeWait = TimeSpan.FromSeconds(10);

    private readonly MultipleAssignmentDisposable _pending = new();

    /// <summary>Returns the scheduler, unless it has no timers of its own.</summary>
    public static IScheduler RequireUsable(IScheduler scheduler)
    {
        Require.That(
            scheduler is not (ImmediateScheduler or CurrentThreadScheduler),
            nameof(scheduler),
            "This scheduler would block the subscriber for ever while it waits for the next tick. "
                + "Use Scheduler.Default or a virtual-time scheduler.");
        return scheduler;
    }

    /// <summary>Call it once.</summary>
    public void Start(DateTimeOffset dueTime) => Set(dueTime, hasRungEarly: false);

    public void Dispose() => _pending.Dispose();

    private static TimeSpan RoundedUp(TimeSpan wait) => TimeSpan.FromMilliseconds((long)Math.Ceiling(wait.TotalMilliseconds));

    private void Set(DateTimeOffset dueTime, bool hasRungEarly)
    {
        // It is put in place first, because the timer may ring and set the next one before Schedule has returned.
        var timer = new SingleAssignmentDisposable();
        _pending.Disposable = timer;

        // Virtual time never rings early, and keeps its exact times.
        var isRealTime = scheduler is LocalScheduler || hasRungEarly;
        var wait = Scheduler.Normalize(dueTime - scheduler.Now);
        timer.Disposable = wait > LongestRelativeWait
            ? scheduler.Schedule(dueTime, dueTime, Ring)
            : scheduler.Schedule(dueTime, isRealTime ? RoundedUp(wait) : wait, Ring);
    }

    private IDisposable Ring(IScheduler _, DateTimeOffset dueTime)
    {
        if (wake() is { } next)
            Set(next, hasRungEarly: next == dueTime);

        return Disposable.Empty;
    }
}
