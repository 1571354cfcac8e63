using System.Text;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>
/// The state in one SQLite table. A write is atomic, and on the disk when it returns. Every row has a checksum,
/// because SQLite's own check cannot see a changed byte inside a value.
/// </summary>
internal sealed class SqliteStateStore : IDurableStore
{
    // Each part of such a state says so itself, and is read in its own way.
    private const string OlderVersion = "1";

    private const string Foreign = "its database is a worker's, or some other program's";

    private readonly SqliteDatabase _database;
    private readonly int _applicationId;
    private readonly Dictionary<string, SqliteStatement> _statements = [];

    private bool _isOlder;

    // A save writes many entries of one section in a row, so its name is encoded once.
    private string _lastSection = "";
    private byte[] _lastSectionBytes = [];

    /// <summary>Opens a state after checking all of it, or creates an empty one.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    /// <exception cref="PrivacyBudgetException">The file is in use, is not a state, or has another format.</exception>
    public SqliteStateStore(string path, StoreKind kind = StoreKind.Worker)
        : this(path, kind, isReadOnly: false)
    {
    }

    private SqliteStateStore(string path, StoreKind kind, bool isReadOnly)
    {
        _applicationId = (int)kind;
        _database = new(path, isReadOnly);
        try
        {
            Open(path, isReadOnly);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public bool IsEmpty => _database.Scalar("SELECT EXISTS (SELECT 1 FROM entries)") == "0";

    private bool HasNoTable => _database.Scalar("SELECT count(*) FROM sqlite_schema") == "0";

    /// <summary>Opens a worker's state after checking all of it, and changes no file. Null if it was never written.</summary>
    public static SqliteStateStore? OpenForReading(string path)
    {
        var store = new SqliteStateStore(path, StoreKind.Worker, isReadOnly: true);
        if (!store.HasNoTable)
            return store;

        store.Dispose();
        return null;
    }

    public void Write(Action changes)
    {
        _database.Execute("BEGIN IMMEDIATE");
        changes();

        // An older program must not open what this one has written: it would not know how much of each cap is used.
        if (_isOlder)
            _database.Execute($"PRAGMA user_version = {StoredEntry.FormatVersion}");

        _database.Execute("COMMIT");
        _isOlder = false;
    }

    /// <summary>The entries of a section, in the order of their keys' bytes.</summary>
    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section)
    {
        using var select = _database.Prepare("SELECT key, value FROM entries WHERE section = ? ORDER BY key");
        select.Bind(1, BytesOf(section));
        while (select.Step())
            yield return (Key: select.Blob(0).ToArray(), Value: select.Blob(1).ToArray());
    }

    public IEnumerable<StoredEntry> ReadAll()
    {
        using var select = _database.Prepare("SELECT section, key, value FROM entries");
        while (select.Step())
            yield return new(Encoding.UTF8.GetString(select.Blob(0)), select.Blob(1).ToArray(), select.Blob(2).ToArray());
    }

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        var sectionBytes = BytesOf(section);
        var put = Reused("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?)");
        put.Bind(1, sectionBytes);
        put.Bind(2, key);
        put.Bind(3, Checksum.OfEntry(sectionBytes, key, value));
        put.Bind(4, value);
        put.Run();
    }

    public void Delete(string section, ReadOnlySpan<byte> key)
    {
        var delete = Reused("DELETE FROM entries WHERE section = ? AND key = ?");
        delete.Bind(1, BytesOf(section));
        delete.Bind(2, key);
        delete.Run();
    }

    public void Clear(string prefix)
    {
        // No UTF-8 text holds the byte 255, so every name with the prefix sorts below the prefix and that byte.
        var first = BytesOf(prefix);
        byte[] pastLast = [.. first, 255];
        var delete = Reused("DELETE FROM entries WHERE section >= ? AND section < ?");
        delete.Bind(1, first);
        delete.Bind(2, pastLast);
        delete.Run();
    }

    public void Dispose()
    {
        foreach (var statement in _statements.Values)
            statement.Dispose();

        _database.Dispose();
    }

    // A file is verified before it is configured, which writes to it, so that one that is refused is left as it was.
    private void Open(string path, bool isReadOnly)
    {
        _database.Execute("PRAGMA locking_mode = EXCLUSIVE");
        var isNew = HasNoTable;
        if (!isNew)
            Verify(path);
        if (isReadOnly)
            return;

        Configure();
        if (isNew)
            Write(CreateTable);
    }

    private void Verify(string path)
    {
        if (_database.Scalar("PRAGMA application_id") != $"{_applicationId}")
            throw _applicationId == (int)StoreKind.Worker ? StoreRefusals.NotAState(path) : new InvalidDataException(Foreign);

        var version = _database.Scalar("PRAGMA user_version");
        _isOlder = version == OlderVersion;
        if (!_isOlder && version != $"{StoredEntry.FormatVersion}")
            throw StoreRefusals.UnknownFormat(path, version);

        if (_database.Scalar("PRAGMA integrity_check(1)") != "ok")
            throw new InvalidDataException("it fails SQLite's integrity check");

        using var rows = _database.Prepare("SELECT section, key, value, checksum FROM entries");
        while (rows.Step())
        {
            var checksum = Checksum.OfEntry(section: rows.Blob(0), key: rows.Blob(1), value: rows.Blob(2));
            if (checksum != rows.Integer(3))
                throw Checksum.Mismatch();
        }
    }

    private void Configure()
    {
        // A commit is on the disk when it returns. On macOS that takes a full sync.
        _database.Execute("PRAGMA journal_mode = WAL");
        _database.Execute("PRAGMA synchronous = FULL");
        _database.Execute("PRAGMA fullfsync = ON");

        // What is deleted is overwritten, where that costs no extra write.
        _database.Execute("PRAGMA secure_delete = FAST");

        // The log is cut back to 8 MiB, and the cache holds 64 MiB.
        _database.Execute("PRAGMA journal_size_limit = 8388608");
        _database.Execute("PRAGMA cache_size = -65536");

        // The state is as sensitive as the input, so none of it goes to a temporary file.
        _database.Execute("PRAGMA temp_store = MEMORY");
    }

    private void CreateTable()
    {
        _database.Execute($"PRAGMA application_id = {_applicationId}");
        _database.Execute($"PRAGMA user_version = {StoredEntry.FormatVersion}");
        _database.Execute(
            "CREATE TABLE entries (section BLOB, key BLOB, checksum INTEGER, value BLOB, PRIMARY KEY (section, key)) "
            + "WITHOUT ROWID");
    }

    private byte[] BytesOf(string section)
    {
        if (section != _lastSection)
        {
            _lastSection = section;
            _lastSectionBytes = Encoding.UTF8.GetBytes(section);
        }

        return _lastSectionBytes;
    }

    // A statement that is compiled once, and kept until the store is disposed.
    private SqliteStatement Reused(string sql)
    {
        if (!_statements.TryGetValue(sql, out var statement))
        {
            statement = _database.Prepare(sql);
            _statements[sql] = statement;
        }

        return statement;
    }
}
