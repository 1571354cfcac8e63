using System.Reactive.Concurrency;
using System.Reactive.Disposables;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Ticks;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>
/// The observer's side of the Rx contract: it is told of each tick that is due, and then of the end. It is called under no
/// lock. Whichever thread finds nobody delivering does so, and the others leave their work to that one and return. So a slow
/// observer holds up no producer, and one that calls back into the source causes no overlap, recursion or deadlock.
/// </summary>
/// <param name="engine">Says what is due, and when the sequence ends.</param>
/// <param name="ticks">Closes the engine's ticks.</param>
/// <param name="present">Turns a tick into what the observer takes: one release, or one for each group.</param>
/// <param name="observer">The observer.</param>
internal sealed class Subscription<TRelease>(
    SharedEngine engine, ITickSource ticks, Func<ClosedTick, IEnumerable<TRelease>> present, IObserver<TRelease> observer)
    : ISuspendable, IDisposable
{
    private readonly CompositeDisposable _links = [];

    // Null once the sequence has ended or the subscription is disposed.
    private volatile IObserver<TRelease>? _observer = observer;

    // The calls of Deliver that have not been seen to. Above 0, some thread is delivering.
    private int _requests;

    public SharedEngine Engine => engine;

    public bool HasEnded => _observer is null;

    public bool CanGoOn => engine.CanBeSaved;

    /// <summary>Sets the timer, if time alone makes ticks due.</summary>
    /// <param name="scheduler">The clock and its timers.</param>
    /// <param name="hasUnseenTicks">Whether releases from an earlier run wait for the observer.</param>
    public void StartTimer(IScheduler scheduler, bool hasUnseenTicks)
    {
        if (engine.NextDueTime is not { } dueTime)
            return;

        var timer = new TickTimer(scheduler, OnTimer);
        Link(timer);
        timer.Start(hasUnseenTicks ? scheduler.Now : dueTime);
    }

    /// <summary>Has something disposed when the subscription ends.</summary>
    public void Link(IDisposable link) => _links.Add(link);

    /// <summary>Takes the source's completion or error.</summary>
    public void End(Exception? error)
    {
        engine.End(error);
        Deliver();
    }

    public void Deliver()
    {
        if (Interlocked.Increment(ref _requests) > 1)
            return;

        var left = 1;
        try
        {
            while (left > 0)
            {
                DeliverWhatIsDue();
                left = Interlocked.Add(ref _requests, -left);
            }
        }
        finally
        {
            // The observer threw.
            if (left > 0)
                Volatile.Write(ref _requests, 0);
        }
    }

    public bool StopAndSave() => ticks.StopAndSave();

    // It takes no lock of the engine's, so that disposing never waits for a tick.
    public void Dispose()
    {
        _observer = null;
        engine.Detach();
        _links.Dispose();
    }

    private DateTimeOffset? OnTimer()
    {
        engine.ReadClock();
        Deliver();
        return HasEnded ? null : engine.NextDueTime;
    }

    private void DeliverWhatIsDue()
    {
        while (_observer is { } target && ticks.Next() is { } tick)
            Show(target, tick);

        if (_observer is not { } last || !engine.HasReachedEnd(out var error))
            return;

        Dispose();
        if (error is null)
            last.OnCompleted();
        else
            last.OnError(error);
    }

    private void Show(IObserver<TRelease> target, ClosedTick tick)
    {
        var isTaken = false;
        try
        {
            isTaken = TellOfEach(target, present(tick));
        }
        finally
        {
            ticks.Settle(isTaken);
        }
    }

    // False if the subscription was disposed before the last release.
    private bool TellOfEach(IObserver<TRelease> target, IEnumerable<TRelease> releases)
    {
        using var next = releases.GetEnumerator();
        var hasMore = next.MoveNext();
        while (hasMore && !HasEnded)
        {
            var release = next.Current;
            hasMore = next.MoveNext();
            if (!hasMore)
                ticks.ReachLastRelease();

            target.OnNext(release);
        }

        return !hasMore;
    }
}
