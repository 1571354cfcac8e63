using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>The filter for a decay that is a weighted sum of exponentials. It keeps one decayed sum for each of them.</summary>
internal sealed class ExponentialFilter((double Rate, double Weight)[] terms, long[] spans, int lanes) : Filter
{
    private readonly double[][] _sums = Lanes.Rows<double>(terms.Length, lanes);

    // By term: what is left of its sum after one tick.
    private readonly double[] _kept = [.. terms.Select(term => Math.Exp(-term.Rate))];

    // By level, and then by term: the mean weight of the ticks in a block that has just ended.
    private readonly double[][] _meanWeights = [.. spans.Select(span => MeanWeights(terms, span))];

    public override void Add(int level, ReadOnlySpan<double> amounts)
    {
        for (var term = 0; term < terms.Length; term++)
        {
            // Only level 0 brings a new tick, which ages the sums.
            var kept = level == 0 ? _kept[term] : 1;
            Lanes.Blend(_sums[term], kept, amounts, _meanWeights[level][term]);
        }
    }

    public override void Read(Weights view, Span<double> into)
    {
        for (var term = 0; term < terms.Length; term++)
            Lanes.Add(into, _sums[term], terms[term].Weight);
    }

    public override void Persist(Archive archive) => archive.Rows(_sums);

    private static double[] MeanWeights((double Rate, double Weight)[] terms, long span) =>
        [.. terms.Select(term => ExponentialWeights.Series(term.Rate, span) / span)];
}
