using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>
/// Keeps Σ g(age) · (estimate of that tick), for each lane. An estimate arrives in parts: level 0 brings a new tick,
/// and a higher level brings an amount to spread evenly over the block of ticks that has just ended.
/// </summary>
internal abstract class Filter : IPersistent
{
    /// <summary>A filter for one decay, or for windows of any length up to the longest given.</summary>
    public static Filter For(IReadOnlyList<Weights> views, long[] spans, int lanes) => views[0] switch
    {
        WindowWeights => new WindowFilter(views.Max(view => view.Reach), spans, lanes),
        TotalWeights => new ExponentialFilter([(0, 1)], spans, lanes),
        ExponentialWeights exponential => new ExponentialFilter([(exponential.Rate, 1)], spans, lanes),
        PolynomialWeights polynomial => new ExponentialFilter(polynomial.AsExponentials(), spans, lanes),
        _ => new TableFilter(views[0].Reach, spans, lanes),
    };

    /// <summary>About how many numbers each lane of such a filter comes to hold.</summary>
    public static long Remembered(IReadOnlyList<Weights> views) => views[0] switch
    {
        WindowWeights or TableWeights => views.Max(view => view.Reach),
        PolynomialWeights polynomial => polynomial.AsExponentials().Length,
        _ => 1,
    };

    public abstract void Add(int level, ReadOnlySpan<double> amounts);

    /// <summary>Adds the decayed sums to <paramref name="into"/>.</summary>
    public abstract void Read(Weights view, Span<double> into);

    /// <summary>The filter as it is now, for reading from any thread. Only windows have one.</summary>
    public virtual Filter Snapshot() => throw new NotSupportedException();

    public abstract void Persist(Archive archive);

    private sealed class WindowFilter(long[] spans, PrefixLog[] levels) : Filter
    {
        public WindowFilter(long longest, long[] spans, int lanes)
            : this(spans, [.. spans.Select(span => new PrefixLog(lanes, (longest / span) + 1))])
        {
        }

        public override void Add(int level, ReadOnlySpan<double> amounts) => levels[level].Append(amounts);

        public override void Read(Weights view, Span<double> into)
        {
            var oldest = Math.Max(0, levels[0].End - view.Reach);
            for (var level = 0; level < spans.Length; level++)
            {
                // The block in which the window begins counts only for its part inside.
                var (block, outside) = Math.DivRem(oldest, spans[level]);
                levels[level].AddRanges(into, levels[level].End, (levels[level].End - block, 1));
                if (outside > 0 && block < levels[level].End)
                    levels[level].AddRanges(into, block + 1, (1, -(double)outside / spans[level]));
            }
        }

        public override Filter Snapshot() => new WindowFilter(spans, [.. levels.Select(level => level.Snapshot())]);

        public override void Persist(Archive archive) => archive.Each(levels);
    }

    private sealed class ExponentialFilter((double Rate, double Weight)[] terms, long[] spans, int lanes) : Filter
    {
        private readonly double[][] _sums = Lanes.Rows<double>(terms.Length, lanes);
        private readonly double[] _kept = [.. terms.Select(term => Math.Exp(-term.Rate))];
        private readonly double[][] _meanWeights = [.. spans.Select(span => terms.Select(term => ExponentialWeights.Series(term.Rate, span) / span).ToArray())];

        public override void Add(int level, ReadOnlySpan<double> amounts)
        {
            for (var term = 0; term < terms.Length; term++)
                Lanes.Blend(_sums[term], level == 0 ? _kept[term] : 1, amounts, _meanWeights[level][term]);
        }

        public override void Read(Weights view, Span<double> into)
        {
            for (var term = 0; term < terms.Length; term++)
                Lanes.Add(into, _sums[term], terms[term].Weight);
        }

        public override void Persist(Archive archive) => archive.Rows(_sums);
    }

    private sealed class TableFilter(long length, long[] spans, int lanes) : Filter
    {
        private readonly RowLog<double>[] _levels = [.. spans.Select(span => new RowLog<double>(lanes, (length / span) + 1))];

        public override void Add(int level, ReadOnlySpan<double> amounts) => amounts.CopyTo(_levels[level].Append());

        public override void Read(Weights view, Span<double> into)
        {
            for (var level = 0; level < spans.Length; level++)
            {
                var (span, block) = (spans[level], _levels[level].End - 1);
                for (var age = _levels[0].End % span; age < length && block >= 0; (age, block) = (age + span, block - 1))
                    Lanes.Add(into, _levels[level][block], view.Sum(age, span) / span);
            }
        }

        public override void Persist(Archive archive) => archive.Each(_levels);
    }
}
