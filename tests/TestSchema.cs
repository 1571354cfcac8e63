using Npgsql;

namespace RxPrivacy.Tests;

/// <summary>
/// A schema for one test. It lies in the database that <c>RXPRIVACY_TEST_POSTGRES</c> names, or else on a server that the tests
/// of this process share.
/// </summary>
internal sealed class TestSchema : IDisposable
{
    private static readonly string Given = Environment.GetEnvironmentVariable("RXPRIVACY_TEST_POSTGRES");
    private static readonly Lazy<PostgresServer> Shared = new(StartShared);

    private readonly string _name = $"test_{Guid.NewGuid():N}";
    private readonly bool _isOnOwnServer;

    /// <param name="own">A server of the test's own, for one that stops it.</param>
    public TestSchema(PostgresServer own = null)
    {
        _isOnOwnServer = own is not null;
        var database = own?.ConnectionString ?? (string.IsNullOrEmpty(Given) ? Shared.Value.ConnectionString : Given);
        ConnectionString = $"{database};Search Path={_name}";
        Run($"CREATE SCHEMA {_name}");
    }

    public static bool IsAvailable => !string.IsNullOrEmpty(Given) || PostgresServer.IsInstalled;

    public string ConnectionString { get; }

    /// <summary>Runs statements, and gives the first value.</summary>
    public object Run(string sql)
    {
        using var connection = new NpgsqlConnection($"{ConnectionString};Pooling=false;GSS Encryption Mode=Disable");
        connection.Open();
        using var command = new NpgsqlCommand(sql, connection);
        return command.ExecuteScalar();
    }

    public void Backup() =>
        Run("CREATE TABLE old_stores AS TABLE rxprivacy_stores; CREATE TABLE old_rows AS TABLE rxprivacy_entries");

    /// <summary>Puts the backup's rows back, and ends no session.</summary>
    public void Restore() => Run("""
        TRUNCATE rxprivacy_stores, rxprivacy_entries;
        INSERT INTO rxprivacy_stores OVERRIDING SYSTEM VALUE TABLE old_stores;
        INSERT INTO rxprivacy_entries TABLE old_rows
        """);

    /// <summary>Ends the sessions that hold a pipeline's lock, as the server does when their worker is frozen.</summary>
    public void EndLockSessions() => Run(
        "SELECT pg_terminate_backend(pid, 30000) FROM pg_locks WHERE locktype = 'advisory' "
        + "AND classid = 'rxprivacy_stores'::regclass");

    public void Dispose()
    {
        if (!_isOnOwnServer)
            Run($"DROP SCHEMA {_name} CASCADE");
    }

    private static PostgresServer StartShared()
    {
        var server = new PostgresServer();
        AppDomain.CurrentDomain.ProcessExit += (_, _) => server.Dispose();
        return server;
    }
}
