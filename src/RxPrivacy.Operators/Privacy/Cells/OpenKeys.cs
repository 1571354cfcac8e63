using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The events of unlisted keys, in each tick that is not yet closed.
/// <para>Guarantees: a key has one <see cref="KeyTick"/> in a tick, and that is handed over once.</para>
/// <para>The caller must: keep no <see cref="KeyTick"/> to change it later, and be done with a tick's before it goes on.</para>
/// </summary>
internal sealed class OpenKeys : IPersistent
{
    private static readonly Dictionary<string, KeyTick> NoKeys = [];

    private readonly bool _hasLanes;
    private readonly OpenTicks<Table<string, KeyTick>> _ticks;

    // The table of a closed tick. A new tick takes it over, which saves growing one from nothing.
    private Table<string, KeyTick>? _spare;

    // An event is noted and then added, under the same string. The entry is marked as changed until the next save.
    private string? _latestKey;
    private long _latestTick;
    private KeyTick? _latest;

    /// <param name="hasLanes">Whether a key has several lanes.</param>
    public OpenKeys(bool hasLanes)
    {
        _hasLanes = hasLanes;
        _ticks = new(_ => NewTable());
    }

    /// <summary>A key's events in a tick, to be changed. A new entry notes the key's place among the selected ones.</summary>
    public KeyTick Edit(long tick, string key, KeyPlaces selected)
    {
        if (ReferenceEquals(key, _latestKey) && tick == _latestTick)
            return _latest!;

        _latest = _ticks[tick].Edit(key) ??= new KeyTick(_hasLanes) { Place = selected.PlaceOf(key) };
        _latestKey = key;
        _latestTick = tick;
        return _latest;
    }

    /// <summary>Removes a tick's keys and returns them, in the order in which they came.</summary>
    public Dictionary<string, KeyTick> Take(long tick)
    {
        _latestKey = null;
        _spare = _ticks.Take(tick);
        return _spare?.Entries ?? NoKeys;
    }

    public void Persist(Archive archive)
    {
        _latestKey = null;
        _ticks.Persist(archive);
    }

    private Table<string, KeyTick> NewTable()
    {
        var table = _spare ?? Table.ByText("keys in one tick", () => new KeyTick(_hasLanes));
        _spare = null;
        table.Reset();
        return table;
    }
}
