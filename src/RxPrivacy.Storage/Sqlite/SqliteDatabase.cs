using Microsoft.Data.Sqlite;
using RxPrivacy.Storage.Stores;
using SQLitePCL;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>One connection to a SQLite file. Its failures are thrown as exceptions that say what they mean for a state.</summary>
internal sealed class SqliteDatabase : IDisposable
{
    private readonly string _path;
    private readonly SqliteConnection _connection;

    /// <summary>Opens the file, or creates it. Or opens it so that nothing on the disk changes.</summary>
    public SqliteDatabase(string path, bool isReadOnly = false)
    {
        _path = path;

        // A pooled connection would keep the file open after it is disposed.
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = isReadOnly ? UntouchingUriOf(path) : path,
            Mode = isReadOnly ? SqliteOpenMode.ReadOnly : SqliteOpenMode.ReadWriteCreate,
            Pooling = false,
        };
        _connection = new(settings.ToString());
        try
        {
            _connection.Open();
        }
        catch (Exception failure)
        {
            Dispose();
            if (failure is SqliteException sqlite)
                throw Failure(sqlite.SqliteErrorCode);

            throw;
        }
    }

    /// <summary>Compiles one statement, which the caller must dispose before the database.</summary>
    public SqliteStatement Prepare(string sql)
    {
        Check(raw.sqlite3_prepare_v2(_connection.Handle, sql, out var handle));
        return new(this, handle);
    }

    /// <summary>Runs one statement for its effect.</summary>
    public void Execute(string sql)
    {
        using var statement = Prepare(sql);
        statement.Step();
    }

    /// <summary>The first value of a query's first row, as text; null if there is no row.</summary>
    public string? Scalar(string sql)
    {
        using var statement = Prepare(sql);
        return statement.Step() ? statement.Text(0) : null;
    }

    /// <summary>Throws unless one of SQLite's result codes means success.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    /// <exception cref="PrivacyBudgetException">Another connection holds the file.</exception>
    /// <exception cref="IOException">Anything else failed, such as the disk.</exception>
    public void Check(int code)
    {
        if (code is not (raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE))
            throw Failure(code);
    }

    public void Dispose() => _connection.Dispose();

    // Even a reader makes a log and its index, unless the file is called immutable. That would ignore a log that a crash has
    // left, which is therefore read without locks, and with its index in memory.
    private static string UntouchingUriOf(string path)
    {
        var withoutLocks = OperatingSystem.IsWindows() ? "vfs=win32-none" : "vfs=unix-none";
        var way = File.Exists($"{path}-wal") ? withoutLocks : "immutable=1";
        var escaped = string.Join('/', path.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));
        return $"file:{(escaped.StartsWith('/') ? "" : "/")}{escaped}?{way}";
    }

    private Exception Failure(int code)
    {
        var reason = raw.sqlite3_errstr(code).utf8_to_string();

        // The higher bytes of an extended code only add detail.
        var primaryCode = code & 0xff;
        return primaryCode switch
        {
            raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR => new InvalidDataException($"SQLite says: {reason}"),
            raw.SQLITE_BUSY => StoreRefusals.Locked(_path),
            _ => new IOException(
                $"The state in {_path} could not be read or written ({reason}). Nothing unsaved was published. "
                + "If the disk is full, free some space; then start the pipeline again, and it goes on from its last write."),
        };
    }
}
