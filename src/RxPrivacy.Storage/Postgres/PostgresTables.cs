using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// The two tables that all pipelines of a schema share, and the advisory locks that go with them. A lock's key is a table's oid
/// and the id of a pipeline's main store, so it is the same for no two pipelines in one database.
/// </summary>
internal static class PostgresTables
{
    // Workers that start together take turns, since IF NOT EXISTS does not wait. The lock's number is "RxPr" in ASCII.
    private const string Create = """
        DO $$ BEGIN
            PERFORM pg_advisory_xact_lock(1383616626);
            CREATE TABLE IF NOT EXISTS rxprivacy_stores (
                id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
                pipeline text NOT NULL,
                part integer NOT NULL,
                format integer NOT NULL,
                term bigint NOT NULL DEFAULT 0,
                writes bigint NOT NULL DEFAULT 0,
                UNIQUE (pipeline, part));
            CREATE TABLE IF NOT EXISTS rxprivacy_entries (
                store integer NOT NULL,
                section bytea NOT NULL,
                key bytea NOT NULL,
                key_rest bytea NOT NULL,
                checksum bigint NOT NULL,
                value bytea NOT NULL,
                PRIMARY KEY (store, section, key));
        END $$
        """;

    private const string Enrol =
        "INSERT INTO rxprivacy_stores (pipeline, part, format) VALUES ($1, 0, $2), ($1, 1, $2) ON CONFLICT DO NOTHING";

    private const string IsLocked = """
        SELECT EXISTS (SELECT FROM pg_locks
            WHERE locktype = 'advisory' AND classid = 'rxprivacy_stores'::regclass AND objid = $1::oid AND objsubid = 2
            AND database = (SELECT oid FROM pg_database WHERE datname = current_database()))
        """;

    // Only the sessions that this role may end. Others end when their transaction has idled for long enough.
    private const string EndSessions = """
        SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid) JOIN pg_roles ON oid = usesysid
        WHERE locktype = 'advisory' AND classid = 'rxprivacy_entries'::regclass AND objid = $1::oid AND objsubid = 2
        AND datname = current_database()
        AND (pg_has_role(usesysid, 'USAGE') OR (pg_has_role('pg_signal_backend', 'USAGE') AND NOT rolsuper))
        """;

    public static bool Exist(PostgresSession session) => session.Ask("SELECT to_regclass('rxprivacy_stores') IS NOT NULL");

    public static bool MayBeCreated(PostgresSession session) =>
        session.Ask("SELECT coalesce(has_schema_privilege(current_schema(), 'CREATE'), false)");

    /// <summary>The id of a pipeline's main store, or null if it has none.</summary>
    public static int? Find(PostgresSession session, string pipeline)
    {
        const string Select = "SELECT id FROM rxprivacy_stores WHERE pipeline = $1 AND part = 0";
        return Exist(session) && session.Query(Select, row => row.GetInt32(0), pipeline) is [var id] ? id : null;
    }

    /// <summary>The same, after making whatever is missing.</summary>
    public static int Provide(PostgresSession session, string pipeline)
    {
        if (Find(session, pipeline) is { } id)
            return id;

        if (!Exist(session))
            session.Execute(Create);

        session.Execute(Enrol, pipeline, StoredEntry.FormatVersion);
        return Find(session, pipeline) ?? throw PostgresFailures.HoldLost();
    }

    /// <summary>Takes the lock that says who works, if it is free. It ends with the session.</summary>
    public static bool TryLock(PostgresSession session, int id) =>
        session.Ask("SELECT pg_try_advisory_lock('rxprivacy_stores'::regclass::int, $1)", id);

    public static bool IsLockTaken(PostgresSession session, int id) => session.Ask(IsLocked, id);

    /// <summary>Marks a session as one that writes a pipeline's state, so that a successor can find it.</summary>
    public static void MarkAsWriter(PostgresSession session, int id) =>
        session.Execute("SELECT pg_advisory_lock_shared('rxprivacy_entries'::regclass::int, $1)", id);

    /// <summary>Has the server end the marked sessions. One that is frozen inside a statement is reached by no timeout.</summary>
    public static void EndWriters(PostgresSession session, int id) => session.Execute(EndSessions, id);
}
