using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The sums of cells that are known in advance. They lie side by side in one row.
/// <para>Guarantees: every lane is measured at every tick, whichever cells had events.</para>
/// <para>The caller must: give a counter for that row.</para>
/// </summary>
internal sealed class ListedSums(RowCounter counter, int cells, int lanesPerCell) : CellSums
{
    private readonly OpenTicks<Tally> _open = Tally.ByTick(cells * lanesPerCell);
    private readonly Int128[] _row = new Int128[cells * lanesPerCell];

    public RowCounter Counter => counter;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override void Add(long tick, Cell cell, int lane, long amount) =>
        _open[tick].Add((cell.Bin * lanesPerCell) + lane, amount);

    public override void Close(long tick)
    {
        Array.Clear(_row);
        _open.Take(tick)?.CopyTo(_row);
        counter.Step(tick, _row);
    }

    public override Measured Latest() => counter.Latest();

    public override void Persist(Archive archive) => archive.Each([_open, counter]);
}
