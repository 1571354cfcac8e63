using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>The filter for any decay that ends. It keeps every block that still has weight, and reads them all.</summary>
internal sealed class TableFilter(long length, long[] spans, int lanes) : Filter
{
    private readonly RowLog<double>[] _levels = [.. spans.Select(span => new RowLog<double>(lanes, keep: (length / span) + 1))];

    public override void Add(int level, ReadOnlySpan<double> amounts) => amounts.CopyTo(_levels[level].Append());

    public override void Read(Weights view, Span<double> into)
    {
        var ticks = _levels[0].End;
        for (var level = 0; level < spans.Length; level++)
        {
            var span = spans[level];
            var blocks = _levels[level];

            // From the latest block back. A block's age is that of its youngest tick.
            var age = ticks % span;
            for (var block = blocks.End - 1; block >= 0 && age < length; block--)
            {
                Lanes.Add(into, blocks[block], view.Sum(age, span) / span);
                age += span;
            }
        }
    }

    public override void Persist(Archive archive) => archive.Each(_levels);
}
