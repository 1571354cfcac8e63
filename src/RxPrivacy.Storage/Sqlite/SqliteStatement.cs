using SQLitePCL;

namespace RxPrivacy.Storage.Sqlite;

/// <summary>
/// A compiled statement. It calls SQLite's own functions, which take and give spans where a command would need arrays.
/// As in SQLite, parameters count from 1 and columns from 0.
/// </summary>
internal sealed class SqliteStatement(SqliteDatabase database, sqlite3_stmt handle) : IDisposable
{
    public void Bind(int parameter, long number) => database.Check(raw.sqlite3_bind_int64(handle, parameter, number));

    public void Bind(int parameter, ReadOnlySpan<byte> bytes)
    {
        // An empty span may have no address, which SQLite would take for NULL.
        if (bytes.IsEmpty)
            database.Check(raw.sqlite3_bind_zeroblob(handle, parameter, 0));
        else
            database.Check(raw.sqlite3_bind_blob(handle, parameter, bytes));
    }

    /// <summary>Runs up to the next row, and says whether there is one.</summary>
    public bool Step()
    {
        var code = raw.sqlite3_step(handle);
        database.Check(code);
        return code == raw.SQLITE_ROW;
    }

    /// <summary>Runs a statement that gives no rows, and readies it to run again.</summary>
    public void Run()
    {
        Step();
        database.Check(raw.sqlite3_reset(handle));
    }

    /// <summary>A column of the present row. The bytes are SQLite's, and valid until the next step.</summary>
    public ReadOnlySpan<byte> Blob(int column) => raw.sqlite3_column_blob(handle, column);

    public long Integer(int column) => raw.sqlite3_column_int64(handle, column);

    public string? Text(int column) => raw.sqlite3_column_text(handle, column).utf8_to_string();

    public void Dispose() => handle.Dispose();
}
