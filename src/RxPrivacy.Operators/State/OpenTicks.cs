using System.Runtime.CompilerServices;
using RxPrivacy.Guards;

namespace RxPrivacy.State;

/// <summary>What has been gathered for each tick that is not yet closed. A tick without events takes no room.</summary>
/// <param name="create">Makes an empty cell, given how many other ticks have one.</param>
/// <param name="limit">How many ticks may have a cell.</param>
internal sealed class OpenTicks<TCell>(Func<int, TCell> create, long limit = Limits.OpenTicks) : IPersistent
    where TCell : class, IPersistent
{
    private readonly Dictionary<long, TCell> _cells = [];

    // Both are null until the ticks are in a store.
    private HashSet<long>? _stored;
    private HashSet<long>? _changed;

    private long _latestTick;
    private TCell? _latest;

    /// <summary>A tick's cell, to be changed.</summary>
    public TCell this[long tick]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => tick == _latestTick && _latest is { } cell ? cell : Find(tick);
    }

    /// <summary>Removes a tick's cell and returns it, or null if the tick had no events.</summary>
    public TCell? Take(long tick)
    {
        _latest = null;
        if (_stored?.Contains(tick) == true)
            _changed?.Add(tick);
        else
            _changed?.Remove(tick);

        return _cells.Remove(tick, out var cell) ? cell : null;
    }

    public void Persist(Archive archive)
    {
        var count = archive.Pass(_cells.Count);
        _latest = null;
        if (archive.IsLoading)
            Load(archive, count);
        else
            Save(archive);

        _changed = archive.IsIncremental ? [] : null;
        _stored = archive.IsIncremental ? _stored ?? [.. _cells.Keys] : null;
    }

    private void Load(Archive archive, int count)
    {
        foreach (var (key, value) in archive.Store.Read(archive.Section).ToList())
        {
            var tick = key.Length == sizeof(long) ? BitConverter.ToInt64(key) : throw Archive.Damaged("an open tick has no number");
            archive.Within(tick).Unpack(value, this[tick].Persist);
        }

        _latest = null;
        if (_cells.Count != count)
            throw Archive.Damaged("its number of open ticks is wrong");
    }

    private void Save(Archive archive)
    {
        foreach (var tick in _changed ?? _cells.Keys.AsEnumerable())
        {
            var part = archive.Within(tick);
            if (_cells.TryGetValue(tick, out var cell))
            {
                archive.Store.Put(archive.Section, BitConverter.GetBytes(tick), part.Pack(cell.Persist));
                _stored?.Add(tick);
            }
            else
            {
                archive.Store.Delete(archive.Section, BitConverter.GetBytes(tick));
                archive.Store.Clear(part.Section);
                _stored?.Remove(tick);
            }
        }
    }

    private TCell Find(long tick)
    {
        if (!_cells.TryGetValue(tick, out var cell))
        {
            Limits.Enforce(_cells.Count + 1, limit, "open ticks that hold events");
            _cells[tick] = cell = create(_cells.Count);
        }

        _changed?.Add(tick);
        (_latestTick, _latest) = (tick, cell);
        return cell;
    }
}
