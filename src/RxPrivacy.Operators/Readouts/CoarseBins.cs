using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>Takes noise out of the counts of a quantile's points, with the help of its coarse bins, if it has any.</summary>
internal static class CoarseBins
{
    // A count below this many of its standard deviations may well be noise alone.
    private const double NoiseInStdDevs = 2;

    /// <summary>Least squares: a block's points and its coarse bin each take an equal part of their disagreement.</summary>
    public static void Fit(Span<double> counts, ReadOnlySpan<double> coarse, QuantileBins bins)
    {
        for (var block = 0; block < bins.Blocks; block++)
        {
            var points = PointsOf(counts, block, bins);
            var part = (coarse[block] - Sum(points)) / (points.Length + 1);
            foreach (ref var count in points)
                count += part;
        }
    }

    /// <summary>
    /// Sets to 0 the blocks at either end that look empty, each alone and all together. Bounds are mostly far wider than the
    /// data. Where they are not, what is lost is about as large as the noise that goes with it.
    /// </summary>
    /// <param name="counts">The fitted counts.</param>
    /// <param name="bins">Their bins.</param>
    /// <param name="stdDev">That of one lane, which is also about that of a fitted block.</param>
    public static void ClearEmptyEnds(Span<double> counts, QuantileBins bins, double stdDev)
    {
        var blocks = Enumerable.Range(0, bins.Blocks);
        ClearWhileEmpty(counts, blocks, bins, NoiseInStdDevs * stdDev);
        ClearWhileEmpty(counts, blocks.Reverse(), bins, NoiseInStdDevs * stdDev);
    }

    private static void ClearWhileEmpty(Span<double> counts, IEnumerable<int> blocks, QuantileBins bins, double noiseOfOne)
    {
        var together = 0.0;
        foreach (var (earlier, block) in blocks.Index())
        {
            var points = PointsOf(counts, block, bins);
            var count = Sum(points);
            together += count;
            if (count > noiseOfOne || together > noiseOfOne * Math.Sqrt(earlier + 1))
                return;

            points.Clear();
        }
    }

    private static Span<double> PointsOf(Span<double> counts, int block, QuantileBins bins)
    {
        var first = block * bins.BlockLength;
        return counts.Slice(first, Math.Min(bins.BlockLength, bins.Points - first));
    }

    private static double Sum(ReadOnlySpan<double> counts)
    {
        var sum = 0.0;
        foreach (var count in counts)
            sum += count;

        return sum;
    }
}
