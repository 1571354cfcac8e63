using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The events of unlisted keys, in each tick that is not yet closed.
/// <para>Guarantees: a key has one <see cref="KeyTick"/> in a tick, and that is handed over once.</para>
/// <para>The caller must: be done with a tick's keys before it goes on.</para>
/// </summary>
internal sealed class OpenKeys : IPersistent
{
    private static readonly Dictionary<string, KeyTick> NoKeys = [];

    private readonly bool _hasLanes;
    private readonly OpenTicks<Table<string, KeyTick>> _ticks;

    // The table of a closed tick. A new tick takes it over, which saves growing one from nothing.
    private Table<string, KeyTick>? _spare;

    /// <param name="hasLanes">Whether a key has several lanes.</param>
    public OpenKeys(bool hasLanes)
    {
        _hasLanes = hasLanes;
        _ticks = new(_ => NewTable());
    }

    /// <summary>A key's events in a tick, to be changed. The reference holds until the next edit.</summary>
    public ref KeyTick Edit(long tick, string key) => ref _ticks[tick].Edit(key);

    /// <summary>Removes a tick's keys and returns them, in the order in which they came.</summary>
    public Dictionary<string, KeyTick> Take(long tick)
    {
        _spare = _ticks.Take(tick);
        return _spare?.Entries ?? NoKeys;
    }

    public void Persist(Archive archive) => _ticks.Persist(archive);

    private Table<string, KeyTick> NewTable()
    {
        var table = _spare ?? new("keys in one tick", (archive, key) => archive.Text(key), Pass);
        _spare = null;
        table.Reset();
        return table;
    }

    private KeyTick Pass(Archive archive, KeyTick events)
    {
        events.Persist(archive, _hasLanes);
        return events;
    }
}
