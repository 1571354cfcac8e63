using System.Numerics;
using System.Runtime.InteropServices;
using RxPrivacy.Guards;

namespace RxPrivacy.State;

/// <summary>
/// The latest rows of an endless series. A row never changes once the next is added, so a save writes new rows only and
/// a snapshot copies nothing. Memory is taken a page at a time as rows arrive, and a page that has expired is used again.
/// </summary>
internal sealed class RowLog<T>(int lanes, long keep) : IPersistent
    where T : unmanaged
{
    // A page holds 2^_shift rows.
    private readonly int _shift = BitOperations.Log2((ulong)Math.Min((keep / 8) + (64 / lanes), 65_536 / lanes));

    // Replaced, never changed, because snapshots refer to it.
    private T[][] _pages = [];
    private long _firstPage;
    private bool _hasSnapshots;

    // Null until the log is in a store.
    private (long Start, long End)? _saved;

    /// <summary>How many rows were ever added.</summary>
    public long End { get; private set; }

    private long Start => Math.Max(0, End - keep);

    public ReadOnlySpan<T> this[long row] => Row(row);

    /// <summary>Adds a row of zeros, for the caller to fill.</summary>
    public Span<T> Append()
    {
        if (End >> _shift == _firstPage + _pages.Length)
        {
            var expired = (int)((Start >> _shift) - _firstPage);
            _pages = [.. _pages.AsSpan(expired), expired > 0 && !_hasSnapshots ? _pages[0] : NewPage()];
            _firstPage += expired;
        }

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

    private void Save(Archive archive)
    {
        // This log may have taken the place of another.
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
        _pages = [.. Enumerable.Range(0, (int)(((End - 1) >> _shift) - _firstPage + 1)).Select(_ => NewPage())];
        foreach (var (key, value) in entries)
        {
            var row = key.Length == sizeof(long) ? BitConverter.ToInt64(key) : -1;
            if (row < Start || row >= End)
                throw Archive.Damaged("a log holds a row that is not its own");

            archive.Unpack(value, entry => entry.Values(Row(row)));
        }
    }

    private T[] NewPage()
    {
        Limits.Enforce((End - Start) * lanes, 2 * Limits.Cells, "numbers remembered by one metric");
        return new T[lanes << _shift];
    }

    private Span<T> Row(long row) => _pages[(row >> _shift) - _firstPage].AsSpan((int)(row & ((1 << _shift) - 1)) * lanes, lanes);
}
