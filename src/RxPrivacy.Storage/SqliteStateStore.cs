using System.Text;
using Microsoft.Data.Sqlite;
using RxPrivacy.State;
using SQLitePCL;

namespace RxPrivacy.Storage;

/// <summary>
/// The state in one SQLite table. A write is atomic, and on the disk when it returns. Every row has a checksum,
/// because SQLite's own check cannot see a changed byte inside a value.
/// </summary>
internal sealed class SqliteStateStore : IStateStore, IDisposable
{
    /// <summary>The version of this table and of all that the worker and the engine put in it.</summary>
    public const int FormatVersion = 1;

    private const int ApplicationId = 0x52785072;

    private readonly string _path;
    private readonly SqliteConnection _database;
    private readonly Dictionary<string, sqlite3_stmt> _statements = [];
    private (string Name, byte[] Bytes) _section = ("", []);

    /// <exception cref="InvalidDataException">The file is damaged, or is not a worker's state.</exception>
    public SqliteStateStore(string path)
    {
        _path = path;
        _database = new(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        try
        {
            _database.Open();
            Open();
        }
        catch (Exception failure)
        {
            Dispose();
            if (failure is SqliteException sqlite)
                throw Failure(sqlite.SqliteErrorCode);

            throw;
        }
    }

    public bool IsEmpty => Scalar("SELECT EXISTS (SELECT 1 FROM entries)") == "0";

    /// <summary>Makes all changes durable, or none. After a failure the store must not be used again.</summary>
    public void Write(Action changes)
    {
        Scalar("BEGIN IMMEDIATE");
        changes();
        Scalar("COMMIT");
    }

    /// <summary>The entries of a section, in the order of their keys' bytes.</summary>
    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section)
    {
        using var select = Prepare("SELECT key, value FROM entries WHERE section = ? ORDER BY key");
        Bind(select, 1, BytesOf(section));
        while (Step(select))
            yield return (raw.sqlite3_column_blob(select, 0).ToArray(), raw.sqlite3_column_blob(select, 1).ToArray());
    }

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        var put = Keyed("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)", section, key);
        Check(raw.sqlite3_bind_int64(put, 3, Sum(BytesOf(section), key, value)));
        Bind(put, 4, value);
        Run(put);
    }

    public void Delete(string section, ReadOnlySpan<byte> key) => Run(Keyed("DELETE FROM entries WHERE section = ? AND key = ?", section, key));

    // No UTF-8 text holds the byte 255.
    public void Clear(string prefix) => Run(Keyed("DELETE FROM entries WHERE section >= ? AND section < ?", prefix, [.. BytesOf(prefix), 255]));

    public void Dispose()
    {
        foreach (var statement in _statements.Values)
            statement.Dispose();

        _database.Dispose();
    }

    private static uint Sum(ReadOnlySpan<byte> section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) =>
        Checksum.Of(value, Checksum.Of(key, Checksum.Of(section)));

    private void Open()
    {
        Scalar("PRAGMA locking_mode = EXCLUSIVE");
        var isNew = Scalar("SELECT count(*) FROM sqlite_schema") == "0";
        if (!isNew)
            Verify();

        Scalar("PRAGMA journal_mode = WAL");
        Scalar("PRAGMA synchronous = FULL");
        Scalar("PRAGMA fullfsync = ON");
        Scalar("PRAGMA secure_delete = FAST");
        Scalar("PRAGMA journal_size_limit = 8388608");
        Scalar("PRAGMA cache_size = -65536");
        Scalar("PRAGMA temp_store = MEMORY");
        if (!isNew)
            return;

        Write(() =>
        {
            Scalar($"PRAGMA application_id = {ApplicationId}");
            Scalar($"PRAGMA user_version = {FormatVersion}");
            Scalar("CREATE TABLE entries (section BLOB, key BLOB, checksum INTEGER, value BLOB, PRIMARY KEY (section, key)) WITHOUT ROWID");
        });
    }

    private void Verify()
    {
        if (Scalar("PRAGMA application_id") != $"{ApplicationId}")
            throw StoreRefusals.NotAState(_path);

        if (Scalar("PRAGMA user_version") is var version && version != $"{FormatVersion}")
            throw StoreRefusals.UnknownFormat(_path, version);

        if (Scalar("PRAGMA integrity_check(1)") != "ok")
            throw new InvalidDataException("it fails SQLite's integrity check");

        using var rows = Prepare("SELECT section, key, value, checksum FROM entries");
        while (Step(rows))
        {
            if (Sum(raw.sqlite3_column_blob(rows, 0), raw.sqlite3_column_blob(rows, 1), raw.sqlite3_column_blob(rows, 2)) != raw.sqlite3_column_int64(rows, 3))
                throw new InvalidDataException("an entry does not match its checksum");
        }
    }

    private byte[] BytesOf(string section) => (_section.Name == section ? _section : _section = (section, Encoding.UTF8.GetBytes(section))).Bytes;

    private sqlite3_stmt Keyed(string sql, string section, ReadOnlySpan<byte> key)
    {
        if (!_statements.TryGetValue(sql, out var statement))
            _statements[sql] = statement = Prepare(sql);

        Bind(statement, 1, BytesOf(section));
        Bind(statement, 2, key);
        return statement;
    }

    private string? Scalar(string sql)
    {
        using var statement = Prepare(sql);
        return Step(statement) ? raw.sqlite3_column_text(statement, 0).utf8_to_string() : null;
    }

    private sqlite3_stmt Prepare(string sql)
    {
        Check(raw.sqlite3_prepare_v2(_database.Handle, sql, out var statement));
        return statement;
    }

    // An empty span may have no address, which SQLite would take for NULL.
    private void Bind(sqlite3_stmt statement, int place, ReadOnlySpan<byte> bytes) =>
        Check(bytes.IsEmpty ? raw.sqlite3_bind_zeroblob(statement, place, 0) : raw.sqlite3_bind_blob(statement, place, bytes));

    private void Run(sqlite3_stmt statement)
    {
        Step(statement);
        Check(raw.sqlite3_reset(statement));
    }

    private bool Step(sqlite3_stmt statement) => Check(raw.sqlite3_step(statement)) == raw.SQLITE_ROW;

    private int Check(int code) => code is raw.SQLITE_OK or raw.SQLITE_ROW or raw.SQLITE_DONE ? code : throw Failure(code);

    private Exception Failure(int code) => (code & 0xff) switch
    {
        raw.SQLITE_CORRUPT or raw.SQLITE_NOTADB or raw.SQLITE_ERROR => new InvalidDataException($"SQLite says: {raw.sqlite3_errstr(code).utf8_to_string()}"),
        raw.SQLITE_BUSY => StoreRefusals.Locked(_path),
        _ => new IOException(
            $"The state in {_path} could not be read or written ({raw.sqlite3_errstr(code).utf8_to_string()}). Nothing unsaved was published. "
            + "If the disk is full, free some space; then start the worker again, and it goes on from its last write."),
    };
}
