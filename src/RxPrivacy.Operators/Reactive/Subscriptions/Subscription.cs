using System.Reactive.Concurrency;
using System.Reactive.Disposables;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Reactive.Schedules;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>
/// One subscription's part in the Rx contract: it feeds an engine from the source, and tells the observer of each tick that its
/// schedule has due. One lock covers the source, the timer and the observer. Notifications only change the state, and a single
/// loop acts on it, so an observer that calls back into the source causes neither overlap nor recursion.
/// </summary>
internal sealed class Subscription<T, TRelease>(
    PrivacyPipeline<T> pipeline,
    Engine engine,
    Selectors<T> selectors,
    Func<DateTimeOffset, MetricRelease, TRelease> present,
    IObserver<TRelease> observer) : IObserver<T>, IDisposable, ISuspendable
{
    private readonly Gate _gate = new();
    private readonly CompositeDisposable _links = [];
    private readonly TickSchedule _schedule = TickSchedule.Of(pipeline.Clock, engine.NextTick, engine.LatestTime, pipeline.Skips);
    private readonly bool _stepsPerEvent = pipeline.Clock.Kind == StepKind.PerEvent;

    // Null once the sequence has ended or the subscription is disposed.
    private volatile IObserver<TRelease>? _observer = observer;

    // The first tick that will not be released. The sequence ends there, with the error if there is one.
    private long _endTick = long.MaxValue;
    private Exception? _error;

    private long _overCapReported = engine.EventsOverCap;
    private bool _isTaking = true;
    private bool _isDraining;
    private bool _canBeSaved = engine.Plans[0].Spec.Kind != MetricKind.Holistic;

    public IDisposable Run(IObservable<T> source)
    {
        if (_schedule.NextDueTime is { } dueTime)
            _links.Add(pipeline.Clock.Scheduler.Schedule(dueTime, OnTimer));

        _links.Add(source.SubscribeSafe(this));
        return this;
    }

    public void OnNext(T value)
    {
        if (!selectors.Place(value, out var time, out var user))
            return;

        var offer = default(Contribution);
        selectors.Offer(value, ref offer);

        // The usual case: no observer will be called, and no other thread is in.
        if (!_stepsPerEvent && _gate.TryEnterBriefly())
        {
            try
            {
                Take(time, user, offer);
            }
            finally
            {
                _gate.ExitBriefly();
            }

            if (_error is not null)
                Deliver();

            return;
        }

        using (_gate.Enter())
        {
            Take(time, user, offer);
            if (_stepsPerEvent || _error is not null)
                Drain();
        }
    }

    public void OnError(Exception error) => End(error);

    public void OnCompleted() => End(error: null);

    // It takes no lock, so that disposing never waits for an observer.
    public void Dispose()
    {
        _observer = null;
        _isTaking = false;
        _links.Dispose();
    }

    public bool StopAndSave(IStateStore store)
    {
        using (_gate.Enter())
        {
            // With one step per event, steps that wait in line have their numbers already and cannot be handed on.
            if (_stepsPerEvent && _schedule.Due != engine.NextTick)
                _canBeSaved = false;

            _isTaking = false;
            _endTick = engine.NextTick;
            if (_canBeSaved)
                engine.Save(store, isIncremental: false);

            return _canBeSaved;
        }
    }

    public void Deliver()
    {
        using (_gate.Enter())
            Drain();
    }

    private void Take(long eventTime, ItemId user, in Contribution offer)
    {
        if (!_isTaking)
            return;

        var (tick, time) = _schedule.Place(eventTime);
        if (tick == TickSchedule.NoTick)
            return;

        try
        {
            engine.Add(tick, time, user, new ReadOnlySpan<Contribution>(in offer));
        }
        catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
        {
            Break(failure);
        }
    }

    private void OnTimer(Action<DateTimeOffset> again)
    {
        DateTimeOffset? next;
        using (_gate.Enter())
        {
            _schedule.ReadClock();
            Drain();
            next = _schedule.NextDueTime;
        }

        if (_observer is not null && next is { } dueTime)
            again(dueTime);
    }

    // An error follows the ticks that are due already. Completion waits for those that have begun.
    private void End(Exception? error)
    {
        using (_gate.Enter())
        {
            if (!_isTaking)
                return;

            _isTaking = false;
            _error = error;
            _schedule.ReadClock();
            _endTick = error is null ? _schedule.Complete() : _schedule.Due;
            Drain();
        }
    }

    // The engine was cut off in the middle of a change, so nothing more may come from it.
    private void Break(Exception failure)
    {
        _error = failure;
        _endTick = 0;
        _isTaking = false;
        _canBeSaved = false;
    }

    private void Drain()
    {
        if (_isDraining)
            return;

        _isDraining = true;
        try
        {
            ReleaseDueTicks();
            EndIfReached();
        }
        finally
        {
            _isDraining = false;
        }
    }

    private void ReleaseDueTicks()
    {
        while (_observer is { } target && engine.NextTick < Math.Min(_schedule.Due, _endTick))
        {
            var time = _schedule.TimeOf(engine.NextTick);
            if (CloseTick() is { } release)
                target.OnNext(present(time, release));
        }
    }

    private void EndIfReached()
    {
        if (_observer is not { } target || engine.NextTick < _endTick)
            return;

        Dispose();
        if (_error is null)
            target.OnCompleted();
        else
            target.OnError(_error);
    }

    private MetricRelease? CloseTick()
    {
        try
        {
            var release = engine.Close()[0];
            if (engine.EventsOverCap > _overCapReported)
                pipeline.Skips.Skip(SkipReason.OverCap, engine.EventsOverCap - _overCapReported);

            _overCapReported = engine.EventsOverCap;
            return release;
        }
        catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
        {
            Break(failure);
            return null;
        }
    }
}
