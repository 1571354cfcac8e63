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

    // The ticks that the store holds, and those that the next save must write or delete. Null until there is a store.
    private HashSet<long>? _stored;
    private HashSet<long>? _changed;

    // Most events fall in the same tick as the one before, and skip the lookup. This cell is already marked as changed,
    // so it is forgotten whenever a mark may be removed.
    private long _latestTick;
    private TCell? _latest;

    /// <summary>How many ticks have a cell.</summary>
    public int Count => _cells.Count;

    public IEnumerable<long> Ticks => _cells.Keys;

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

        // The next save must delete a tick that the store holds, and need not know of any other.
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

        if (archive.IsIncremental)
        {
            _changed = [];
            _stored ??= [.. _cells.Keys];
        }
        else
        {
            _changed = null;
            _stored = null;
        }
    }

    private void Load(Archive archive, int count)
    {
        foreach (var (key, value) in archive.Store.Read(archive.Section).ToList())
        {
            if (key.Length != sizeof(long))
                throw Archive.Damaged("an open tick has no number");

            var tick = BitConverter.ToInt64(key);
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
            cell = create(_cells.Count);
            _cells[tick] = cell;
        }

        _changed?.Add(tick);
        _latestTick = tick;
        _latest = cell;
        return cell;
    }
}
