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

    private readonly SharedEngine _engine;
    private readonly IAtomicStore _store;
    private readonly int _mostFigures;

    // Held from a tick's closing to the end of its write, so that writes keep their order. No observer runs under it.
    private readonly Lock _turn = new();
    private readonly Queue<ClosedTick> _stored;
    private readonly List<long> _taken = [];
    private bool _isStopped;

    /// <param name="engine">The engine, which is new or was restored from the store.</param>
    /// <param name="store">Its part of the kept store.</param>
    /// <param name="unseen">The stored ticks that no observer has taken.</param>
    /// <param name="storesSingly">Whether only the latest tick's release can be read back.</param>
    public KeptTicks(SharedEngine engine, IAtomicStore store, IEnumerable<ClosedTick> unseen, bool storesSingly)
    {
        _engine = engine;
        _store = store;
        _stored = new(unseen);
        _mostFigures = storesSingly ? 1 : MostFiguresPerWrite;
        Write([]);
    }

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

            _taken.Add(tick.Number);
            return tick;
        }
    }

    public void TakeBack()
    {
        lock (_turn)
        {
            if (_taken.Count > 0)
                _taken.RemoveAt(_taken.Count - 1);
        }
    }

    public bool StopAndSave()
    {
        lock (_turn)
        {
            _isStopped = true;
            _engine.Stop();
            return TryWrite([]);
        }
    }

    private void StoreDueTicks()
    {
        List<ClosedTick> closed = [];
        var figures = 0;
        while (figures < _mostFigures && _engine.CloseNext() is { } tick)
        {
            closed.Add(tick);
            figures += Math.Max(1, tick.Releases[0].Count);
        }

        var hasNews = closed.Count > 0 || _taken.Count > 0;
        if (hasNews && TryWrite(closed))
            closed.ForEach(_stored.Enqueue);
    }

    private bool TryWrite(List<ClosedTick> closed)
    {
        try
        {
            return Write(closed);
        }
        catch (Exception failure)
        {
            // The engine now takes changes for saved that may not be. The observer is told, and the next run goes on.
            _engine.Break(failure);
            return false;
        }
    }

    // False if the engine has failed since it closed the ticks. Those must then never be seen.
    private bool Write(List<ClosedTick> closed)
    {
        var changes = new ChangeList();
        var saved = _engine.Save(changes, isIncremental: true);
        if (saved is var (_, due))
        {
            StoredTicks.SetDue(changes, due);
            closed.ForEach(tick => StoredTicks.Add(changes, tick));
        }

        _taken.ForEach(number => StoredTicks.Remove(changes, number));
        _taken.Clear();
        _store.Write(changes.ApplyTo);
        return saved is not null;
    }
}
