using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>
/// Ticks that are on disk before anyone sees them. Their releases go there in one write with the state that measured them, and
/// stay until the observer has taken them. So a crash can repeat a release, but can neither lose one nor change it. A tick
/// whose write did not complete was never seen, and may be measured again.
/// </summary>
internal sealed class KeptTicks : ITickSource
{
    // A backlog is stored in parts of this size, because each write waits for the disk.
    private const int MostFiguresPerWrite = 10_000;

    private static readonly TimeSpan WaitForObserver = TimeSpan.FromSeconds(1);

    private readonly SharedEngine _engine;
    private readonly IAtomicStore _store;
    private readonly MetricSpec _metric;
    private readonly bool _isRecorded;

    // Held from a tick's closing to the end of its write, so that writes keep their order. No observer runs under it.
    private readonly object _turn = new();
    private readonly Queue<ClosedTick> _stored;
    private readonly List<long> _taken = [];

    // The tick that the observer is being told of, and the thread that tells it.
    private (long Number, Thread Thread)? _shown;
    private bool _isAtLastRelease;
    private bool _isStopped;

    /// <param name="engine">The engine, which is new or was restored from the store.</param>
    /// <param name="store">Its part of the kept store.</param>
    /// <param name="metric">Its one metric.</param>
    /// <param name="unseen">The stored ticks that no observer has taken.</param>
    /// <param name="isRecorded">Whether its events are recorded ones, which the next run will read from their start.</param>
    public KeptTicks(SharedEngine engine, IAtomicStore store, MetricSpec metric, IEnumerable<ClosedTick> unseen, bool isRecorded)
    {
        _engine = engine;
        _store = store;
        _metric = metric;
        _stored = new(unseen);
        _isRecorded = isRecorded;
        Write([], withEngine: true);
    }

    // Of a metric of every window, only the latest tick's release can be read back.
    private int MostFigures => _metric.AnyWindow ? 1 : MostFiguresPerWrite;

    public ClosedTick? Next()
    {
        lock (_turn)
        {
            if (_isStopped)
                return null;

            if (_stored.Count == 0)
                StoreDueTicks();

            // A subscription that was disposed during the write leaves its ticks for the next run.
            if (_engine.IsDetached || !_stored.TryDequeue(out var tick))
                return null;

            _shown = (tick.Number, Thread.CurrentThread);
            _isAtLastRelease = false;
            return tick;
        }
    }

    // Only the thread that tells the observer reads it.
    public void ReachLastRelease() => _isAtLastRelease = true;

    public void Settle(bool isTaken)
    {
        lock (_turn)
        {
            if (isTaken && _shown is { } shown)
                _taken.Add(shown.Number);

            _shown = null;
            Monitor.PulseAll(_turn);
        }
    }

    public bool StopAndSave()
    {
        lock (_turn)
        {
            _isStopped = true;
            _engine.Stop();

            // An observer that stops the pipeline has taken its tick, unless more groups were to come. One that stays busy
            // elsewhere may get it again.
            if (_shown?.Thread == Thread.CurrentThread)
                Settle(isTaken: _isAtLastRelease);
            else if (_shown is not null)
                Monitor.Wait(_turn, WaitForObserver);

            // Recorded events that were stored before their source had ended would count again.
            return TryWrite([], withEngine: !_isRecorded);
        }
    }

    private void StoreDueTicks()
    {
        List<ClosedTick> closed = [];
        var figures = 0;
        while (figures < MostFigures && _engine.CloseNext() is { } tick)
        {
            closed.Add(tick);
            figures += Math.Max(1, tick.Releases[0].Count);
        }

        var hasNews = closed.Count > 0 || _taken.Count > 0;
        if (hasNews && TryWrite(closed, withEngine: closed.Count > 0))
            closed.ForEach(_stored.Enqueue);
    }

    private bool TryWrite(List<ClosedTick> closed, bool withEngine)
    {
        try
        {
            return Write(closed, withEngine);
        }
        catch (Exception failure)
        {
            // The engine now takes changes for saved that may not be. The observer is told, and the next run goes on.
            _engine.Break(failure);
            return false;
        }
    }

    // Whether the engine was saved. If it has failed since it closed the ticks, those must never be seen.
    private bool Write(List<ClosedTick> closed, bool withEngine)
    {
        var changes = new ChangeList();
        var isSaved = withEngine && _engine.Save(changes, isIncremental: true);
        if (isSaved)
            closed.ForEach(tick => StoredTicks.Add(changes, tick, _metric));

        _taken.ForEach(number => StoredTicks.Remove(changes, number));
        _taken.Clear();
        _store.Write(changes.ApplyTo);
        return isSaved;
    }
}
