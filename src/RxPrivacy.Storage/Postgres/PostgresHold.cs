using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// One term of one worker on a state in PostgreSQL. The server has granted the lock, and frees it when the lock's session ends
/// or falls silent. A thread here keeps that session talking for as long as the process runs.
/// </summary>
internal sealed class PostgresHold : IHeldState
{
    private static readonly TimeSpan BetweenBeats = TimeSpan.FromSeconds(1);

    private readonly Lock _gate = new();
    private readonly PostgresSession _lockSession;
    private readonly CancellationTokenSource _lost = new();
    private readonly ManualResetEventSlim _closing = new();
    private readonly Thread _heart;

    // One of each for each part.
    private readonly List<PostgresSession> _sessions = [];
    private readonly List<StoreFence> _fences;

    /// <summary>Takes over from the last holder. It owns the session from here on, also if it fails.</summary>
    /// <param name="pipeline">The pipeline's name.</param>
    /// <param name="id">The id of its main store.</param>
    /// <param name="lockSession">A session that has the pipeline's lock.</param>
    /// <param name="onSlowAnswer">Is told now and again, by the waiting thread, that a part's statement has no answer.</param>
    public PostgresHold(string pipeline, int id, PostgresSession lockSession, Action<StatePart>? onSlowAnswer)
    {
        _lockSession = lockSession;
        Lost = _lost.Token;
        _heart = new(Beat) { IsBackground = true, Name = "RxPrivacy lock" };
        _heart.Start();
        try
        {
            lock (_gate)
                PostgresTables.EndWriters(lockSession, id);

            foreach (var part in Enum.GetValues<StatePart>())
            {
                _sessions.Add(PostgresSession.ForData(lockSession.Server, () => onSlowAnswer?.Invoke(part), Lost));
                PostgresTables.MarkAsWriter(_sessions[^1], id);
            }

            // This comes last, and on the lock's session, so a term begins only under the lock and with all its sessions open.
            lock (_gate)
                _fences = StoreFence.TakeOver(lockSession, pipeline);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public CancellationToken Lost { get; }

    public bool IsHeld()
    {
        try
        {
            lock (_gate)
                return !Lost.IsCancellationRequested && _lockSession.Ask("SELECT true");
        }
        catch (StateUnavailableException)
        {
            return false;
        }
    }

    public string NameOf(StatePart part) =>
        FormattableString.Invariant($"The part of the table rxprivacy_entries where store = {_fences[(int)part].Id}");

    public IDurableStore OpenStore(StatePart part) => StoreOf(part).Verified();

    public void Erase(StatePart part)
    {
        using var store = StoreOf(part);
        store.Write(() => store.Clear(prefix: ""));
    }

    public void Dispose()
    {
        if (_closing.IsSet)
            return;

        _closing.Set();
        _heart.Join();
        _sessions.ForEach(session => session.Dispose());
        _lockSession.Dispose();
        _lost.Dispose();
        _closing.Dispose();
    }

    private PostgresStateStore StoreOf(StatePart part) => new(_sessions[(int)part], _fences[(int)part]);

    private void Beat()
    {
        while (!_closing.Wait(BetweenBeats))
        {
            if (!IsHeld())
            {
                _lost.Cancel();
                return;
            }
        }
    }
}
