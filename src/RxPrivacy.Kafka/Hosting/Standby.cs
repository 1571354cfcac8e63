using System.Diagnostics;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Kafka.Hosting;

/// <summary>Waits until this worker holds the state, through another's term and any outage. It asks no broker.</summary>
internal sealed class Standby(PipelineContext context, IStateSite site, CancellationToken stop)
{
    private static readonly TimeSpan BetweenTries = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongerThanALock = TimeSpan.FromSeconds(10);

    // Whether the gauge of ticks behind follows the clock. It must, unless another worker is known to be at work.
    private bool _countsTicks;
    private long _standbySince;

    /// <summary>Is called at each try once it has stood by for longer than the lock of a dead worker lasts.</summary>
    public required Action OnLongStandby { get; init; }

    /// <exception cref="OperationCanceledException">The worker was stopped.</exception>
    public IHeldState AwaitTurn()
    {
        while (true)
        {
            if (TryHold() is { } held)
                return held;

            Pause();
        }
    }

    /// <summary>Notes that a turn has ended, and why.</summary>
    public void StepBack(string reason)
    {
        context.Logger.HoldLost(reason);
        context.Counters.RecordsBehind = 0;

        // Another worker may be given a new input before this one's next turn.
        context.InputIds.Forget();
        Pause();
    }

    private IHeldState? TryHold()
    {
        try
        {
            var held = site.TryHold(NoteSlowAnswer);
            if (held is null)
                NoteOtherWorker();
            else
                NoteOwnTurn();

            return held;
        }
        catch (StateUnavailableException outage)
        {
            NoteOutage(outage.Message);
            return null;
        }
    }

    private void NoteOwnTurn()
    {
        context.Counters.IsStandby = false;
        _countsTicks = true;
    }

    private void NoteOtherWorker()
    {
        context.Vitals.Resting();
        context.Counters.CountTicksBehind = () => 0;
        _countsTicks = false;
        if (!context.Counters.IsStandby)
        {
            _standbySince = Stopwatch.GetTimestamp();
            context.Logger.StandingBy(context.Definition.Name);
        }

        context.Counters.IsStandby = true;
        if (Stopwatch.GetElapsedTime(_standbySince) > LongerThanALock)
            OnLongStandby();
    }

    private void NoteSlowAnswer(StatePart part)
    {
        var vitals = part == StatePart.Main ? context.Vitals : context.SurveyLogVitals;
        vitals.Waiting(site.Name, "it has not answered; a commit may be waiting for a synchronous replica");
    }

    private void NoteOutage(string reason)
    {
        context.Counters.IsStandby = false;
        context.Vitals.Waiting(site.Name, reason);
        if (!_countsTicks)
        {
            var ticks = context.Grid.Between(context.Grid.Start, context.Definition.End);
            context.NotePublished(ticks, context.TicksDue(ticks));
        }

        _countsTicks = true;
    }

    private void Pause()
    {
        stop.WaitHandle.WaitOne(BetweenTries);
        stop.ThrowIfCancellationRequested();
    }
}
