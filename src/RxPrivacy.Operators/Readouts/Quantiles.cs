using RxPrivacy.Planning;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>
/// Reads quantiles from noisy bins. The excess at a point is the count up to it, less rank × the count of all, and the quantile
/// is where that reaches 0. Noise can make it cross more than once, so what is measured is the length over which it falls
/// short. That is the crossing of the same counts once they are sorted to rise.
/// </summary>
internal sealed class Quantiles
{
    private readonly MetricPlan _plan;
    private readonly QuantileBins _bins;
    private readonly LaneError _error;

    // The count up to each point. Intervals are read from the first, and estimates from the second, whose empty ends are 0.
    private readonly double[] _cumulative;
    private readonly double[] _trimmed;

    public Quantiles(MetricPlan plan, QuantileBins bins, ReadOnlySpan<double> lanes, LaneError error)
    {
        _plan = plan;
        _bins = bins;
        _error = error;
        var counts = lanes[..bins.Points].ToArray();
        CoarseBins.Fit(counts, lanes[bins.Points..], bins);
        _cumulative = Cumulative(counts);
        CoarseBins.ClearEmptyEnds(counts, bins, error.StdDev);
        _trimmed = Cumulative(counts);
    }

    private int Last => _bins.Points - 1;

    /// <summary>For each rank, the margin of the excess at each point. All groups of one counter have the same.</summary>
    public static double[][] DoubtsOf(IEnumerable<double> ranks, QuantileBins bins, LaneError error)
    {
        return [.. ranks.Select(OfRank)];

        double[] OfRank(double rank) => [.. Enumerable.Range(0, bins.Points).Select(point => At(point, rank))];

        // The excess weighs the bins up to a point by 1 − rank, and the others by −rank.
        double At(int point, double rank) =>
            error.Margin * Math.Sqrt(bins.VarianceOfSum(point, upToIt: 1 - rank, afterIt: -rank));
    }

    /// <summary>A figure for each rank, given what <see cref="DoubtsOf"/> gave for those.</summary>
    public Figure[] Read(double[][] doubts)
    {
        var isEnough = _error.IsEnough(_cumulative[^1], _bins.VarianceOfSum(Last, upToIt: 1, afterIt: 0));
        var figures = _plan.Spec.Ranks.Select((rank, place) => isEnough ? At(rank, doubts[place]) : Figure.TooLittleData);
        return [.. figures.Select((figure, place) => figure with { Index = place })];
    }

    private static double[] Cumulative(double[] counts)
    {
        var soFar = 0.0;
        return Array.ConvertAll(counts, count => soFar += count);
    }

    private static double Excess(double[] cumulative, int point, double rank) => cumulative[point] - (rank * cumulative[^1]);

    private Figure At(double rank, double[] doubts)
    {
        var pointsShort = 0;
        var firstPossible = Last;
        var lastPossible = 0;
        for (var point = 0; point < Last; point++)
        {
            var excess = Excess(_cumulative, point, rank);
            var doubt = doubts[point];
            if (excess < 0)
                pointsShort++;
            if (excess >= -doubt)
                firstPossible = Math.Min(firstPossible, point);
            if (excess <= doubt)
                lastPossible = point + 1;
        }

        // Values such as ratings lie on the points of an even grid. Those of a long tail lie anywhere between its points.
        var estimate = _bins.IsLog ? Crossing(_trimmed, rank, doubts, times: 0) : pointsShort;
        var from = _bins.IsLog ? Crossing(_cumulative, rank, doubts, times: 1) : firstPossible;
        var to = _bins.IsLog ? Crossing(_cumulative, rank, doubts, times: -1) : lastPossible;
        var halfWidth = Math.Max(0, _bins.ValueAt(to) - _bins.ValueAt(from)) / 2;
        var stdDev = halfWidth / _plan.Confidence.Multiplier(kurtosis: 0);

        // The interval holds every point that the noise leaves possible, and half a cell more for the rounding of values.
        var low = Math.Min(estimate, Math.Min(firstPossible, pointsShort) - 0.5);
        var high = Math.Max(estimate, Math.Max(lastPossible, pointsShort) + 0.5);
        return new(_bins.ValueAt(estimate), stdDev, _bins.ValueAt(low), _bins.ValueAt(high));
    }

    // Where the excess, raised by some times its doubt, reaches 0 if each bin's values are spread evenly over its cell.
    private double Crossing(double[] cumulative, double rank, double[] doubts, int times)
    {
        var crossing = -0.5;
        var before = -rank * cumulative[^1];
        for (var point = 0; point <= Last; point++)
        {
            var after = Excess(cumulative, point, rank) + (times * doubts[point]);
            var (lower, upper) = before < after ? (before, after) : (after, before);
            if (lower < 0)
                crossing += upper <= 0 ? 1 : lower / (lower - upper);

            before = after;
        }

        return crossing;
    }
}
