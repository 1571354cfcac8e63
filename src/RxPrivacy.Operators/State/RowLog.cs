using System.Numerics;
using System.Runtime.InteropServices;
using RxPrivacy.Guards;

namespace RxPrivacy.State;

/// <summary>
/// The latest rows of an endless series. A row never changes once the next is added, so a save writes new rows only and
/// a snapshot copies nothing. Memory is taken a page at a time as rows arrive, and a page that has expired is used again.
/// </summary>
/// <param name="lanes">How many numbers a row holds.</param>
/// <param name="keep">How many of the latest rows can be read.</param>
internal sealed class RowLog<T>(int lanes, long keep) : IPersistent
    where T : unmanaged
{
    private const int LeastNumbersInPage = 64;
    private const int MostNumbersInPage = 65_536;

    // A page holds 2^_shift rows.
    private readonly int _shift = PageShift(lanes, keep);

    // Replaced, never changed, because snapshots refer to it.
    private T[][] _pages = [];
    private long _firstPage;
    private bool _hasSnapshots;

    // The rows that the store holds. Null until the log is in a store.
    private (long Start, long End)? _saved;

    /// <summary>How many rows were ever added.</summary>
    public long End { get; private set; }

    private long Start => Math.Max(0, End - keep);

    public ReadOnlySpan<T> this[long row] => Row(row);

    /// <summary>Adds a row of zeros, for the caller to fill.</summary>
    public Span<T> Append()
    {
        if (End >> _shift == _firstPage + _pages.Length)
            AddPage();

        var row = Row(End++);
        row.Clear();
        return row;
    }

    /// <summary>The log as it is now, for reading from any thread.</summary>
    public RowLog<T> Snapshot()
    {
        _hasSnapshots = true;
        return (RowLog<T>)MemberwiseClone();
    }

    public void Persist(Archive archive)
    {
        End = archive.Pass(End);
        if (archive.IsLoading)
            Load(archive);
        else
            Save(archive);

        _saved = archive.IsIncremental ? (Start, End) : null;
    }

    // A page is about an eighth of the log, so that little memory is held for rows that have expired.
    private static int PageShift(int lanes, long keep)
    {
        var wantedRows = (keep / 8) + (LeastNumbersInPage / lanes);
        var rows = Math.Min(wantedRows, MostNumbersInPage / lanes);
        return BitOperations.Log2((ulong)rows);
    }

    private void Save(Archive archive)
    {
        // On a first save, the section may still hold the entries of a log that this one has replaced.
        if (_saved is null)
            archive.Store.Clear(archive.Section);

        var saved = _saved ?? default;
        for (var row = saved.Start; row < Math.Min(Start, saved.End); row++)
            archive.Store.Delete(archive.Section, BitConverter.GetBytes(row));

        for (var row = Math.Max(Start, saved.End); row < End; row++)
            archive.Store.Put(archive.Section, BitConverter.GetBytes(row), MemoryMarshal.AsBytes(Row(row)));
    }

    private void Load(Archive archive)
    {
        var entries = archive.Store.Read(archive.Section).ToList();
        if (entries.Count != End - Start)
            throw Archive.Damaged("rows are missing from a log");

        _firstPage = Start >> _shift;
        var lastPage = (End - 1) >> _shift;
        var pageCount = (int)(lastPage - _firstPage + 1);
        _pages = [.. Enumerable.Range(0, pageCount).Select(_ => NewPage())];
        foreach (var (key, value) in entries)
        {
            var row = key.Length == sizeof(long) ? BitConverter.ToInt64(key) : -1;
            if (row < Start || row >= End)
                throw Archive.Damaged("a log holds a row that is not its own");

            archive.Unpack(value, entry => entry.Values(Row(row)));
        }
    }

    private void AddPage()
    {
        var expired = (int)((Start >> _shift) - _firstPage);

        // A snapshot may still be reading an expired page.
        var canReuse = expired > 0 && !_hasSnapshots;
        var page = canReuse ? _pages[0] : NewPage();
        _pages = [.. _pages.AsSpan(expired), page];
        _firstPage += expired;
    }

    private T[] NewPage()
    {
        Limits.Enforce((End - Start) * lanes, 2 * Limits.Cells, "numbers remembered by one metric");
        return new T[lanes << _shift];
    }

    private Span<T> Row(long row)
    {
        var page = _pages[(row >> _shift) - _firstPage];
        var placeInPage = (int)(row & ((1 << _shift) - 1));
        return page.AsSpan(placeInPage * lanes, lanes);
    }
}
