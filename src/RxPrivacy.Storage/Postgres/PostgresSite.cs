using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>A PostgreSQL database as the place of a worker's state. Its advisory lock decides who holds that.</summary>
internal sealed class PostgresSite(PostgresAddress address, string pipeline) : IStateSite
{
    // It is kept from one try to the next, and then goes to the hold.
    private PostgresSession? _waiting;

    public string Name => "PostgreSQL";

    public bool IsInUse()
    {
        using var session = PostgresSession.ForLock(address);
        return PostgresTables.Find(session, pipeline) is { } id && PostgresTables.IsLockTaken(session, id);
    }

    public IHeldState? TryHold(Action<StatePart>? onSlowAnswer = null)
    {
        try
        {
            var session = _waiting ??= PostgresSession.ForLock(address);
            var id = PostgresTables.Provide(session, pipeline);
            if (!PostgresTables.TryLock(session, id))
                return null;

            _waiting = null;
            return new PostgresHold(pipeline, id, session, onSlowAnswer);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IDurableStore? Inspect()
    {
        var session = PostgresSession.ForData(address, onSlowAnswer: null, CancellationToken.None);
        IDurableStore? store = null;
        try
        {
            // One snapshot, so that a worker may write meanwhile.
            session.Execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
            if (PostgresTables.Find(session, pipeline) is { } id)
                store = new PostgresStateStore(session, StoreFence.Read(session, id), ownsSession: true).Verified();
            else if (!PostgresTables.Exist(session) && !PostgresTables.MayBeCreated(session))
                throw new StateUnavailableException("the tables rxprivacy_* do not exist, and the user may not create them");

            return store;
        }
        finally
        {
            if (store is null)
                session.Dispose();
        }
    }

    public void Dispose()
    {
        _waiting?.Dispose();
        _waiting = null;
    }
}
