using System.Globalization;
using System.Text;
using RxPrivacy.Storage.Stores;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// One part of a worker's state in PostgreSQL. Every write and every read passes its <see cref="StoreFence"/>. A write's
/// transaction begins only when there is something to send, so most are open for a moment.
/// </summary>
/// <param name="session">The session, which nothing else uses meanwhile.</param>
/// <param name="fence">The store's row.</param>
/// <param name="ownsSession">Whether disposing the store ends the session.</param>
internal sealed class PostgresStateStore(PostgresSession session, StoreFence fence, bool ownsSession = false) : IDurableStore
{
    // Changes go out, and entries come in, about this much at a time.
    private const int PageBytes = 4 << 20;
    private const int FirstPageRows = 16;
    private const int MostPageRows = 1 << 14;

    private const string SelectPage = """
        SELECT section, key, key_rest, checksum, value FROM rxprivacy_entries
        WHERE store = $1 AND (section, key) >= ($2, $3) AND section <= $4 ORDER BY section, key LIMIT $5
        """;

    private PendingChanges? _pending;
    private bool _isInTransaction;

    public bool IsEmpty => !ReadAll().Any();

    private PendingChanges Pending => _pending ?? throw new InvalidOperationException("A change belongs inside a write.");

    /// <summary>Checks the format and every entry.</summary>
    /// <exception cref="InvalidDataException">An entry is damaged.</exception>
    /// <exception cref="PrivacyBudgetException">It has another format.</exception>
    public PostgresStateStore Verified()
    {
        if (fence.Format != StoredEntry.FormatVersion)
            throw StoreRefusals.UnknownFormat("The state in PostgreSQL", fence.Format.ToString(CultureInfo.InvariantCulture));

        return AllRows().All(row => row.IsIntact) ? this : throw Checksum.Mismatch();
    }

    public void Write(Action changes)
    {
        _pending = new();
        changes();
        Send();
        session.Execute("COMMIT");
        _isInTransaction = false;
        _pending = null;
    }

    public IEnumerable<(byte[] Key, byte[] Value)> Read(string section)
    {
        var name = Encoding.UTF8.GetBytes(section);
        return Rows(name, name).Select(row => (row.Key.Whole, row.Value));
    }

    public IEnumerable<StoredEntry> ReadAll() =>
        AllRows().Select(row => new StoredEntry(Encoding.UTF8.GetString(row.Section), row.Key.Whole, row.Value));

    public void Put(string section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value) =>
        Set(section, key.ToArray(), value.ToArray());

    public void Delete(string section, ReadOnlySpan<byte> key) => Set(section, key.ToArray(), value: null);

    public void Clear(string prefix) => Pending.Clear(prefix);

    public void Dispose()
    {
        // The transaction of a write that failed ends with its session, and so can never be committed by a later one.
        if (ownsSession || _isInTransaction)
            session.Dispose();
    }

    private void Set(string section, byte[] key, byte[]? value)
    {
        Pending.Set(section, key, value);
        if (Pending.Bytes >= PageBytes)
            Send();
    }

    private void Send()
    {
        if (!_isInTransaction)
        {
            _isInTransaction = true;
            session.Execute("BEGIN");
            fence.CountWrite(session);
        }

        Pending.Send(session, fence.Id);
    }

    // No UTF-8 text holds the byte 255.
    private IEnumerable<EntryRow> AllRows() => Rows(firstSection: [], lastSection: [255]);

    // Each page is read whole, so that the session is free while the caller works.
    private IEnumerable<EntryRow> Rows(byte[] firstSection, byte[] lastSection)
    {
        if (_pending is not null)
            Send();

        var section = firstSection;
        byte[] key = [];
        var limit = FirstPageRows;
        while (true)
        {
            var page = session.Query(SelectPage, EntryRow.From, fence.Id, section, key, lastSection, limit);
            fence.RequireUnchanged(session);
            foreach (var row in page)
                yield return row;

            if (page.Count < limit)
                yield break;

            // The next possible key is the last one with a zero after it.
            section = page[^1].Section;
            key = [.. page[^1].Key.Indexed, 0];
            var isSmall = page.Sum(row => (long)row.Value.Length) < PageBytes / 2;
            limit = isSmall ? Math.Min(limit * 2, MostPageRows) : Math.Max(limit / 2, 1);
        }
    }
}
