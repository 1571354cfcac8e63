using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// A metric's exact integers, by tick, cell and lane, on their way to being measured.
/// <para>Guarantees: an amount is measured at most once, in a lane that belongs to its cell alone.</para>
/// <para>The caller must: keep to the metric's sensitivity, note each event that has a key, and close each tick in turn.</para>
/// </summary>
internal abstract class CellSums : IPersistent
{
    /// <summary>Notes that an event has a key, toward that key's selection.</summary>
    public virtual void Note(long tick, ItemId user, string key)
    {
    }

    /// <summary>Adds to one of a cell's lanes, in any tick that is not closed.</summary>
    public abstract void Add(long tick, Cell cell, int lane, long amount);

    /// <summary>Measures the next tick, with or without events.</summary>
    public abstract void Close(long tick);

    /// <summary>What may be published of the last tick, also after a restore. It draws no noise.</summary>
    public abstract Measured Latest();

    public abstract void Persist(Archive archive);
}
