using RxPrivacy.Decays;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>
/// The filter for windows. It keeps running sums of each level's blocks, so any window is read in constant time.
/// </summary>
internal sealed class WindowFilter(long[] spans, PrefixLog[] levels) : Filter
{
    public WindowFilter(long longest, long[] spans, int lanes)
        : this(spans, [.. spans.Select(span => new PrefixLog(lanes, keep: (longest / span) + 1))])
    {
    }

    public override void Add(int level, ReadOnlySpan<double> amounts) => levels[level].Append(amounts);

    public override void Read(Weights view, Span<double> into)
    {
        var ticks = levels[0];
        ticks.AddRanges(into, ticks.End, (Rows: view.Reach, Factor: 1));
        for (var level = 1; level < spans.Length; level++)
        {
            // The block in which the window begins counts only for its part inside.
            var blocks = levels[level];
            var (whole, ticksOfNext) = Math.DivRem(TicksInBlocks(spans[level], view.Reach), spans[level]);
            blocks.AddRanges(into, blocks.End, (Rows: whole, Factor: 1));
            if (ticksOfNext > 0)
                blocks.AddRanges(into, blocks.End - whole, (Rows: 1, Factor: (double)ticksOfNext / spans[level]));
        }
    }

    public override Filter Snapshot() =>
        new WindowFilter(spans, [.. levels.Select(level => level.Snapshot())]) { Stretches = Stretches };

    public override void Persist(Archive archive) => archive.Each(levels);

    // How many of a window's ticks lie in complete blocks of a span.
    private long TicksInBlocks(long span, long window)
    {
        var steps = levels[0].End;
        var ticks = 0L;
        for (var place = 0; place < Stretches.Count; place++)
        {
            var stretch = Stretches.Back(place, steps);
            var blocksEnd = stretch.End - (stretch.Length % span);
            if (!stretch.IsAhead)
                ticks += Math.Max(0, blocksEnd - Math.Max(stretch.Start, steps - window));
        }

        return ticks;
    }
}
