using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Where in a metric an event counts: a group, or a histogram's key within a group. Any other metric has the default cell alone.
/// <para>Guarantees: nothing but equality.</para>
/// <para>The caller must: get it from the metric's <see cref="CellSpace"/>, and publish no key before it is selected.</para>
/// </summary>
/// <param name="Bin">Its place among the listed cells; under a key, among those listed within it.</param>
/// <param name="Key">The text that must be selected before the cell is released, if any.</param>
internal readonly record struct Cell(int Bin, string? Key)
{
    /// <summary>One id for a user or an item in this cell. In the default cell it is the id itself.</summary>
    public ItemId Holding(ItemId id)
    {
        var inBin = id with { Low = id.Low + (ulong)Bin };

        // The id is a keyed hash already. As the key of this one, it keeps anyone from choosing two texts that collide.
        return Key is null ? inBin : ItemHasher.Hash(key: inBin, Key);
    }

    /// <summary>Saves a cell and returns it, or returns the loaded one.</summary>
    public static Cell Pass(Archive archive, Cell cell)
    {
        var bin = archive.Pass(cell.Bin);
        var hasKey = archive.Pass(cell.Key is not null);
        return new(bin, hasKey ? archive.Text(cell.Key) : null);
    }
}
