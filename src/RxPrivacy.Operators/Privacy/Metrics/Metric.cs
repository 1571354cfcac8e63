using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A running metric: it turns events into exact integers for each tick and cell, and has them measured.
/// <para>Guarantees: whatever an event offers, it lies in one cell and counts once toward that cell's selection. It moves the
/// integers by no more than the sensitivity that <see cref="MetricTerms"/> states for its kind.</para>
/// <para>The caller must: apply the cap first, give each event once, and close every tick, in order.</para>
/// </summary>
internal abstract class Metric(CellSpace space, CellSums sums) : IPersistent
{
    protected CellSums Sums => sums;

    /// <summary>Takes an event that has passed the cap, for any tick that is not yet closed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (TryNote(tick, user, offer, out var cell))
            Take(tick, time, cell, offer);
    }

    /// <summary>Takes an event of a count or a sum that the cap has cut down to some units.</summary>
    public void AddCut(long tick, ItemId user, in Contribution offer, long units)
    {
        if (TryNote(tick, user, offer, out var cell))
            sums.Add(tick, cell, lane: 0, units);
    }

    /// <summary>Closes the next tick, with or without events.</summary>
    public virtual void Close(long tick) => sums.Close(tick);

    /// <inheritdoc cref="CellSums.Latest"/>
    public Measured Latest() => sums.Latest();

    public virtual void Persist(Archive archive) => sums.Persist(archive);

    /// <summary>Takes an event whose value is finite.</summary>
    protected abstract void Take(long tick, long time, Cell cell, in Contribution offer);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool TryNote(long tick, ItemId user, in Contribution offer, out Cell cell)
    {
        if (!space.TryFind(offer, out cell))
            return false;

        if (cell.Key is { } key)
            sums.Note(tick, user, key);

        return true;
    }
}
