using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Schedules;
using RxPrivacy.Reactive.Setup;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>
/// An engine and its schedule, safe to share between producers and a timer. A tick closes only once the schedule has it due.
/// Its lock is never held while an observer runs or a disk is written.
/// </summary>
/// <param name="engine">The engine, which nothing else may use.</param>
/// <param name="schedule">Its schedule, likewise.</param>
/// <param name="skips">Where events over the cap are counted.</param>
/// <param name="endTick">The first tick that will not be released, if that is known from the start.</param>
internal sealed class SharedEngine(Engine engine, TickSchedule schedule, SkipCounts skips, long endTick = long.MaxValue)
{
    private readonly Gate _gate = new();
    private readonly PinnedDays? _pins = engine.UsesCalendar ? new(engine.Pipeline.Timeline!, engine.Pipeline.CapPeriod) : null;

    // Null unless there is a cap and events come in order of time.
    private readonly OrderedFeed? _ordered =
        schedule.KeepsOrder && engine.Pipeline.MaxEventsPerUser is not null ? new(engine) : null;

    // The sequence ends at this tick, with the error if there is one.
    private long _endTick = endTick;
    private Exception? _error;

    private long _overCapReported = engine.EventsOverCap;
    private bool _isTaking = true;

    /// <summary>False for a holistic sum, and once the engine has been cut off in the middle of a change.</summary>
    public bool CanBeSaved { get; private set; } = engine.Plans.All(plan => plan.Spec.Kind != MetricKind.Holistic);

    public bool HasFailed => _error is not null;

    public bool IsDetached { get; private set; }

    /// <summary>When the next tick falls due, if time alone brings that about.</summary>
    public DateTimeOffset? NextDueTime
    {
        get
        {
            using (_gate.Enter())
                return schedule.NextDueTime;
        }
    }

    /// <summary>Takes one event. It closes no tick.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Take(long eventTime, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        // The usual case is that no other thread is in.
        if (!_gate.TryEnterBriefly())
        {
            WaitAndTake(eventTime, user, offers);
            return;
        }

        try
        {
            Add(eventTime, user, offers);
        }
        finally
        {
            _gate.ExitBriefly();
        }
    }

    public void ReadClock()
    {
        using (_gate.Enter())
            schedule.ReadClock();
    }

    /// <summary>Takes the source's end. An error follows the ticks that are due; completion, those that have begun.</summary>
    public void End(Exception? error)
    {
        using (_gate.Enter())
        {
            if (!_isTaking)
                return;

            _isTaking = false;
            _error = error;
            schedule.ReadClock();
            _endTick = Math.Min(_endTick, error is null ? schedule.Complete() : schedule.Due);
        }
    }

    /// <summary>Takes no more events, because nobody is listening. It waits for no lock.</summary>
    public void Detach()
    {
        _isTaking = false;
        IsDetached = true;
    }

    /// <summary>Takes no more events, and closes no more ticks.</summary>
    public void Stop()
    {
        using (_gate.Enter())
        {
            _isTaking = false;
            _endTick = engine.NextTick;
        }
    }

    /// <summary>Ends with an error, because the state is in doubt. Nothing more may come from it, or be saved.</summary>
    public void Break(Exception failure)
    {
        using (_gate.Enter())
            CutOff(failure);
    }

    /// <summary>Whether the last tick has been closed, and the error with which the sequence then ends.</summary>
    public bool HasReachedEnd(out Exception? error)
    {
        using (_gate.Enter())
        {
            error = _error;
            return engine.NextTick >= _endTick;
        }
    }

    /// <summary>Measures the next tick, if it is due.</summary>
    public ClosedTick? CloseNext()
    {
        using (_gate.Enter())
        {
            var tick = engine.NextTick;
            if (tick >= Math.Min(schedule.Due, _endTick))
                return null;

            try
            {
                _ordered?.Settle();
                var closed = new ClosedTick(tick, schedule.TimeOf(tick), engine.Close());
                ReportOverCap();
                return closed;
            }
            catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
            {
                CutOff(failure);
                return null;
            }
        }
    }

    /// <summary>Writes the state of the engine and of its schedule, to memory, if it can be saved. Returns whether.</summary>
    public bool Save(IStateStore store, bool isIncremental)
    {
        using (_gate.Enter())
        {
            if (!CanBeSaved || !TrySettle())
                return false;

            ReportOverCap();
            engine.Save(store, isIncremental);
            _pins?.Save(store, isIncremental, engine.NextTick, schedule.Horizon);
            StoredTicks.SetDue(store, schedule.Due);
            return true;
        }
    }

    private void WaitAndTake(long eventTime, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        using (_gate.Enter())
            Add(eventTime, user, offers);
    }

    private void Add(long eventTime, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        if (!_isTaking)
            return;

        var (tick, time) = schedule.Place(eventTime);
        if (tick == TickSchedule.NoTick)
            return;

        try
        {
            if (_ordered is not null)
                _ordered.Add(tick, time, user, offers);
            else
                engine.Add(tick, time, user, offers);
        }
        catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
        {
            CutOff(failure);
        }
    }

    private bool TrySettle()
    {
        try
        {
            _ordered?.Settle();
            return true;
        }
        catch (Exception failure) when (failure is PrivacyLimitException or OutOfMemoryException)
        {
            CutOff(failure);
            return false;
        }
    }

    private void ReportOverCap()
    {
        if (engine.EventsOverCap > _overCapReported)
            skips.Add(SkipReason.OverCap, engine.EventsOverCap - _overCapReported);

        _overCapReported = engine.EventsOverCap;
    }

    private void CutOff(Exception failure)
    {
        _error = failure;
        _endTick = 0;
        _isTaking = false;
        CanBeSaved = false;
    }
}
