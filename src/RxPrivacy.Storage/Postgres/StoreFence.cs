using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// One store's row in <c>rxprivacy_stores</c>, as this process last left it. Its term rises with each takeover, and its count of
/// writes with each write.
/// <para>Guarantees: a transaction that passes <see cref="CountWrite"/> commits before any takeover, and builds on exactly the
/// entries that this process knows. So a worker that was frozen stores nothing, and none writes on top of a restored
/// backup.</para>
/// </summary>
internal sealed class StoreFence(int id, int format, long term, long writes)
{
    private const string TakeOverAll = """
        WITH taken AS (UPDATE rxprivacy_stores SET term = term + 1 WHERE pipeline = $1 RETURNING *)
        SELECT id, format, term, writes FROM taken ORDER BY part
        """;

    private const string Count =
        "UPDATE rxprivacy_stores SET writes = writes + 1, format = $4 WHERE id = $1 AND term = $2 AND writes = $3";

    private const string IsUnchanged = "SELECT EXISTS (SELECT FROM rxprivacy_stores WHERE id = $1 AND term = $2 AND writes = $3)";

    private long _writes = writes;

    public int Id => id;

    /// <summary>The format in which the store was found.</summary>
    public int Format => format;

    /// <summary>Begins a new term for each <see cref="StatePart"/> of a pipeline, and gives their fences in that order.</summary>
    public static List<StoreFence> TakeOver(PostgresSession session, string pipeline) => Query(session, TakeOverAll, pipeline);

    /// <summary>A store's fence as it stands.</summary>
    public static StoreFence Read(PostgresSession session, int id) =>
        Query(session, "SELECT id, format, term, writes FROM rxprivacy_stores WHERE id = $1", id).Single();

    /// <summary>Counts a write inside its transaction, which then has the row locked until it ends.</summary>
    public void CountWrite(PostgresSession session)
    {
        if (session.Execute(Count, id, term, _writes, StoredEntry.FormatVersion) != 1)
            throw PostgresFailures.HoldLost();

        _writes++;
    }

    /// <summary>Shows that what was read up to now is this process's own state, and no successor's.</summary>
    public void RequireUnchanged(PostgresSession session)
    {
        if (!session.Ask(IsUnchanged, id, term, _writes))
            throw PostgresFailures.HoldLost();
    }

    private static List<StoreFence> Query(PostgresSession session, string sql, object value) =>
        session.Query(sql, row => new StoreFence(row.GetInt32(0), row.GetInt32(1), row.GetInt64(2), row.GetInt64(3)), value);
}
