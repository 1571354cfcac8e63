using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// Measures the lanes of some cells, one row for each tick.
/// <para>Guarantees: exact integers go to its counters and into saved state, and nowhere else.</para>
/// <para>The caller must: step it at every tick from its first, with or without events.</para>
/// </summary>
internal abstract class RowCounter : IPersistent
{
    public abstract void Step(long tick, ReadOnlySpan<Int128> row);

    /// <summary>What may be published, until the next step.</summary>
    public abstract Measured Latest();

    public abstract void Persist(Archive archive);
}

/// <summary>Gives each row to one counter as it is.</summary>
internal sealed class PlainRows(Counter counter) : RowCounter
{
    public override void Step(long tick, ReadOnlySpan<Int128> row) => counter.Step(row);

    public override Measured Latest() => new Measured.Sums(counter.Estimate);

    public override void Persist(Archive archive) => counter.Persist(archive);
}

/// <summary>The way in which one metric's rows are measured.</summary>
/// <param name="LanesPerCell">How many lanes each cell has.</param>
/// <param name="Remembered">About how many numbers each lane comes to hold.</param>
/// <param name="Start">Starts a counter for some number of cells.</param>
internal sealed record RowCounters(int LanesPerCell, long Remembered, Func<int, RowCounter> Start);
