using Npgsql;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// One session of the server, for one thread at a time. It never reconnects, so its locks last exactly as long as it does. All
/// SQL is constant text, with values as parameters. Any call may throw <see cref="StateUnavailableException"/>.
/// </summary>
internal sealed class PostgresSession : IDisposable
{
    // The first version with idle_session_timeout.
    private const int OldestVersion = 14;
    private const int AnswerSeconds = 5;
    private const int SlowMilliseconds = 500;

    // A commit is on the disk when it returns, and a stricter synchronous_commit is kept. Every query is meant to follow the
    // primary key, also while the statistics of a new table would have the planner sort it.
    private const string Configure = """
        SELECT set_config('idle_session_timeout', $1, false), set_config('idle_in_transaction_session_timeout', $2, false),
            set_config('lock_timeout', '2s', false), set_config('statement_timeout', '0', false),
            set_config('default_transaction_isolation', 'read committed', false),
            set_config('enable_sort', 'off', false), set_config('jit', 'off', false),
            CASE current_setting('synchronous_commit') WHEN 'off' THEN set_config('synchronous_commit', 'on', false) END
        """;

    private readonly NpgsqlConnection _connection;
    private readonly CancellationToken _abort;
    private readonly Action? _onSlowAnswer;

    private PostgresSession(
        PostgresAddress address, string idleLimit, string transactionIdleLimit, Action? onSlowAnswer, CancellationToken abort)
    {
        _abort = abort;
        _onSlowAnswer = onSlowAnswer;
        _connection = Translating(address.NewConnection);
        try
        {
            if (Translating(Connect).Major < OldestVersion)
                throw new StateUnavailableException($"the server is older than PostgreSQL {OldestVersion}");

            Server = address.At(_connection.Host!, _connection.Port);
            Execute(Configure, idleLimit, transactionIdleLimit);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    /// <summary>The one server that it reached.</summary>
    public PostgresAddress Server { get; }

    /// <summary>A session for short statements, which the server ends once it has been silent for seven seconds.</summary>
    public static PostgresSession ForLock(PostgresAddress address) =>
        new(address, "7s", "7s", onSlowAnswer: null, CancellationToken.None);

    /// <summary>A session that may rest, and whose statements may take until they are aborted. It tells of a slow one.</summary>
    public static PostgresSession ForData(PostgresAddress address, Action? onSlowAnswer, CancellationToken abort) =>
        new(address, "0", "5min", onSlowAnswer, abort);

    /// <summary>Runs a statement, and gives the number of rows that it changed.</summary>
    public int Execute(string sql, params object[] values) => Run(sql, values, reader => reader.RecordsAffected);

    public List<TRow> Query<TRow>(string sql, Func<NpgsqlDataReader, TRow> read, params object[] values) =>
        Run(sql, values, reader =>
        {
            List<TRow> rows = [];
            while (reader.Read())
                rows.Add(read(reader));

            return rows;
        });

    /// <summary>Runs a query whose one value is true or false.</summary>
    public bool Ask(string sql, params object[] values) => Query(sql, row => row.GetBoolean(0), values) is [true];

    public void Dispose() => _connection.Dispose();

    private static TResult Translating<TResult>(Func<TResult> call)
    {
        try
        {
            return call();
        }
        catch (Exception failure) when (failure is not OutOfMemoryException)
        {
            throw PostgresFailures.Translate(failure);
        }
    }

    private Version Connect()
    {
        _connection.Open();
        return _connection.PostgreSqlVersion;
    }

    private NpgsqlDataReader Await(Task<NpgsqlDataReader> answer)
    {
        while (Task.WaitAny([answer], SlowMilliseconds) < 0)
            _onSlowAnswer?.Invoke();

        return answer.GetAwaiter().GetResult();
    }

    private TResult Run<TResult>(string sql, object[] values, Func<NpgsqlDataReader, TResult> read) => Translating(() =>
    {
        using var command = new NpgsqlCommand(sql, _connection) { CommandTimeout = _abort.CanBeCanceled ? 0 : AnswerSeconds };
        foreach (var value in values)
            command.Parameters.Add(new() { Value = value });

        // Only an asynchronous call can be aborted. The others stay off the thread pool, which a busy host may have used up.
        using var reader = _abort.CanBeCanceled ? Await(command.ExecuteReaderAsync(_abort)) : command.ExecuteReader();
        var result = read(reader);

        // A statement outside a transaction is committed last, and that can fail too.
        reader.NextResult();
        return result;
    });
}
