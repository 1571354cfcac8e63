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
        var steps = _levels[0].End;
        for (var level = 0; level < spans.Length; level++)
        {
            var span = spans[level];
            var block = _levels[level].End;
            for (var place = 0; place < Stretches.Count; place++)
            {
                var stretch = Stretches.Back(place, steps);
                if (stretch.IsAhead && level > 0)
                    continue;

                // From its latest block back. A block's age is that of its youngest tick.
                var endAge = Math.Min(length, steps - stretch.Start);
                for (var age = steps - stretch.End + (stretch.Length % span); age < endAge; age += span)
                    Lanes.Add(into, _levels[level][--block], view.Sum(age, span) / span);
            }
        }
    }

    public override void Persist(Archive archive) => archive.Each(_levels);
}
