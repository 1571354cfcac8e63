using System.Reactive.Concurrency;
using System.Reactive.Disposables;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Reactive.Clocks;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Subscriptions;

/// <summary>
/// One subscription: it feeds an engine from the source, and closes ticks as the clock promises them. One lock covers
/// the source, the timer and the observer. Notifications only change the state, and a single loop acts on it, so an
/// observer that calls back into the source causes neither overlap nor recursion.
/// </summary>
internal sealed class Subscription<T, TRelease>(PrivacyPipeline<T> pipeline, Engine engine, Selectors<T> intake, Func<DateTimeOffset, MetricRelease, TRelease> present, IObserver<TRelease> observer)
    : IObserver<T>, IDisposable, ISuspendable
{
    private const long LeastTicksAhead = 100_000;

    private readonly Gate _gate = new();
    private readonly CompositeDisposable _links = [];
    private readonly StepClock<T> _clock = pipeline.Clock;
    private readonly StepKind _kind = pipeline.Clock.Kind;
    private readonly Timeline _grid = pipeline.Clock.Grid!;
    private TickWatch _watch = new(pipeline.Clock.Grid!, pipeline.Clock.Scheduler);

    // Null once the sequence has ended or the subscription is disposed.
    private volatile IObserver<TRelease>? _observer = observer;

    // Ticks before _due are promised to be complete. _last is the first tick that will not be released.
    private long _due = engine.NextTick;
    private long _last = long.MaxValue;
    private long _arrivals = engine.LatestTime;
    private long _overCap = engine.EventsOverCap;
    private Exception? _error;
    private bool _isTaking = true;
    private bool _isDraining;
    private bool _canBeSaved = engine.Plans[0].Spec.Kind != MetricKind.Holistic;

    private bool IsLive => _kind is StepKind.ArrivalTime or StepKind.EventTime;

    public IDisposable Run(IObservable<T> source)
    {
        // Each timer is set for a tick's own end, so lateness does not add up.
        if (IsLive)
            _links.Add(_clock.Scheduler.Schedule(_grid.EndOf(_due, _clock.Grace), OnTimer));

        _links.Add(source.SubscribeSafe(this));
        return this;
    }

    public void OnNext(T value)
    {
        if (!intake.Place(value, out var time, out var user))
            return;

        var offer = default(Contribution);
        intake.Offer(value, ref offer);
        if (_kind != StepKind.PerEvent && _gate.TryEnterBriefly())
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
                Complete();
            return;
        }

        using (_gate.Enter())
        {
            Take(time, user, offer);
            if (_kind == StepKind.PerEvent || _error is not null)
                Drain();
        }
    }

    public void OnError(Exception error) => End(() => (_error, _last) = (error, _due));

    public void OnCompleted() => End(() => _last = _kind switch
    {
        StepKind.PerEvent => _due,
        StepKind.Recorded => _due = Math.Max(_due, _clock.TickCount.GetValueOrDefault()),
        _ => Math.Max(_due, _grid.TickOf(_clock.Scheduler.Now.UtcTicks) + 1),
    });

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
            _canBeSaved &= _kind != StepKind.PerEvent || _due == engine.NextTick;
            (_isTaking, _last) = (false, engine.NextTick);
            if (_canBeSaved)
                engine.Save(store, isIncremental: false);

            return _canBeSaved;
        }
    }

    public void Complete()
    {
        using (_gate.Enter())
            Drain();
    }

    private void Take(long time, ItemId user, in Contribution offer)
    {
        if (!_isTaking || TickFor(ref time) is not (>= 0 and var tick))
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

    // Negative for an event that has no place. By arrival, a user's events are ordered as they come.
    private long TickFor(ref long time)
    {
        if (_kind == StepKind.PerEvent)
            return _due++;

        if (_kind != StepKind.ArrivalTime)
            return TickOfTime(time);

        time = ++_arrivals;
        var tick = _watch.Current();
        return tick < 0 ? Skip(SkipReason.OutOfRange) : Math.Max(tick, _due);
    }

    // Lateness is judged by the clock, not by whether a slow timer has closed the tick yet.
    private long TickOfTime(long time)
    {
        var tick = _grid.TickOf(time);
        var now = IsLive ? _clock.Scheduler.Now.UtcTicks : 0;
        var isBeyond = IsLive ? time - now > TimeSpan.TicksPerHour && tick - Math.Max(-1, _grid.TickOf(now)) > LeastTicksAhead : time >= _clock.End?.UtcTicks;
        return tick < 0 || isBeyond ? Skip(SkipReason.OutOfRange)
            : tick < _due || (IsLive && tick < _grid.TickOf(now - _clock.Grace.Ticks)) ? Skip(SkipReason.Late)
            : tick;
    }

    private long Skip(SkipReason reason)
    {
        pipeline.Skips.Skip(reason);
        return -1;
    }

    private void OnTimer(Action<DateTimeOffset> again)
    {
        DateTimeOffset next;
        using (_gate.Enter())
        {
            ReadClock();
            Drain();
            next = _grid.EndOf(_due, _clock.Grace);
        }

        if (_observer is not null)
            again(next);
    }

    private void ReadClock()
    {
        if (IsLive)
            _due = Math.Max(_due, _grid.TickOf(_clock.Scheduler.Now.UtcTicks - _clock.Grace.Ticks));
    }

    private void End(Action setLastTick)
    {
        using (_gate.Enter())
        {
            if (!_isTaking)
                return;

            _isTaking = false;
            ReadClock();
            setLastTick();
            Drain();
        }
    }

    // The engine was cut off in the middle of a change, so nothing more may come from it.
    private void Break(Exception failure)
    {
        _error = failure;
        _last = 0;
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
            while (_observer is { } target && engine.NextTick < Math.Min(_due, _last))
            {
                var time = _kind == StepKind.PerEvent ? _clock.Scheduler.Now : _grid.EndOf(engine.NextTick);
                if (CloseTick() is { } release)
                    target.OnNext(present(time, release));
            }

            if (_observer is { } ended && engine.NextTick >= _last)
            {
                Dispose();
                if (_error is null)
                    ended.OnCompleted();
                else
                    ended.OnError(_error);
            }
        }
        finally
        {
            _isDraining = false;
        }
    }

    private MetricRelease? CloseTick()
    {
        try
        {
            var release = engine.Close()[0];
            if (engine.EventsOverCap > _overCap)
                pipeline.Skips.Skip(SkipReason.OverCap, engine.EventsOverCap - _overCap);

            _overCap = engine.EventsOverCap;
            return release;
        }
        catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
        {
            Break(failure);
            return null;
        }
    }
}
