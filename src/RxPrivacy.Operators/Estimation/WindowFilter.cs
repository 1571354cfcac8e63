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
        var oldestTick = Math.Max(0, levels[0].End - view.Reach);
        for (var level = 0; level < spans.Length; level++)
        {
            var blocks = levels[level];
            var (oldestBlock, ticksOutside) = Math.DivRem(oldestTick, spans[level]);
            blocks.AddRanges(into, blocks.End, (Rows: blocks.End - oldestBlock, Factor: 1));

            // The block in which the window begins counts only for its part inside.
            if (ticksOutside > 0 && oldestBlock < blocks.End)
                blocks.AddRanges(into, oldestBlock + 1, (Rows: 1, Factor: -(double)ticksOutside / spans[level]));
        }
    }

    public override Filter Snapshot() => new WindowFilter(spans, [.. levels.Select(level => level.Snapshot())]);

    public override void Persist(Archive archive) => archive.Each(levels);
}
