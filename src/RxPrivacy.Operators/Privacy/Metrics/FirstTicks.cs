using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// The earliest tick in which each item has occurred.
/// <para>Guarantees: no item is forgotten, and its tick never rises.</para>
/// <para>The caller must: save it last in its record, where earlier versions' records end sooner.</para>
/// </summary>
internal sealed class FirstTicks : IPersistent
{
    /// <summary>The tick of an item that has not occurred.</summary>
    public const long Never = long.MaxValue;

    private const string What = "distinct items";

    private readonly IdNumbers _items = new(What);
    private readonly Column<long> _ticks = new();

    // Earlier versions saved an entry for each item. This is empty except while it is loaded.
    private Table<ItemId, long> _older = Table.Of<ItemId, long>(What);

    /// <summary>Notes that an item occurs in a tick, and returns its earliest tick until now.</summary>
    public long Note(ItemId item, long tick)
    {
        var known = _items.Count;
        var number = _items.NumberOf(item);
        var first = number < known ? _ticks[number] : Never;
        if (tick < first)
            _ticks.Edit(number) = tick;

        return first;
    }

    /// <summary>Brings what is known of a few items into the processor's cache. It changes nothing.</summary>
    public void Prefetch(ReadOnlySpan<ItemId> items)
    {
        Span<int> guesses = stackalloc int[items.Length];
        _items.Prefetch(items, guesses);
        _ticks.Prefetch(guesses);
    }

    public void Persist(Archive archive)
    {
        _older.Persist(archive);
        if (archive.HasMore)
            archive.Each([_items, _ticks]);

        if (_older.Entries.Count == 0)
            return;

        foreach (var (item, tick) in _older.Entries)
            Note(item, tick);

        // The first save of a new table deletes the entries of the old one.
        _older = Table.Of<ItemId, long>(What);
    }
}
