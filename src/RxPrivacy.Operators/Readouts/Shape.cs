using RxPrivacy.Estimation;
using RxPrivacy.Planning;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>
/// Reads a mean, a variance or quantiles from noisy lanes whose errors are independent and alike. Inside, values run
/// from 0 at the lower bound to 1 at the upper one.
/// </summary>
internal sealed class Shape
{
    // A figure needs a noisy count of at least half an event, and one that is well clear of its own noise.
    private const double LeastCount = 0.5;
    private const double LeastCountInStdDevs = 5;
    private const double LeastCountInMargins = 1.5;

    // Of values from 0 to 1.
    private const double GreatestVariance = 0.25;

    private readonly MetricPlan _plan;

    // Each event spreads a weight of 1 over the lanes, so together they are the count.
    private readonly double[] _lanes;
    private readonly double _count;

    // The error of one lane.
    private readonly double _stdDev;
    private readonly double _margin;

    private readonly double _min;
    private readonly double _range;

    public Shape(MetricPlan plan, double[] units, NoiseSum error)
    {
        _plan = plan;
        _lanes = [.. units.Select(lane => lane / plan.UnitsPerOne)];
        _count = _lanes.Sum();
        _stdDev = Math.Sqrt(error.Variance) / plan.UnitsPerOne;

        // A mix of lanes lies between one lane's shape and the normal one, so the wider of their margins covers it.
        var laneMargin = (error with { IsFractional = true }).Margin(plan.Confidence) / plan.UnitsPerOne;
        var normalMargin = plan.Confidence.Multiplier(kurtosis: 0) * _stdDev;
        _margin = Math.Max(laneMargin, normalMargin);

        var (min, max) = plan.Spec.Bounds.GetValueOrDefault();
        _min = min;
        _range = max - min;
    }

    /// <summary>The mean, the variance, or a figure for each rank.</summary>
    public Figure[] Figures()
    {
        var isEnough = HasEnoughData();
        if (_plan.Spec.Kind == MetricKind.Quantiles)
            return Quantiles(isEnough);

        if (!isEnough)
            return [Figure.TooLittleData];

        return [_plan.Spec.Kind == MetricKind.Mean ? Mean() : Variance()];
    }

    // Of a vector.
    private static double Length(double a, double b, double c = 0) => Math.Sqrt((a * a) + (b * b) + (c * c));

    // The verdict is published, so it reads the noisy count alone.
    private bool HasEnoughData()
    {
        var neededForOneLane = Math.Max(LeastCountInStdDevs * _stdDev, LeastCountInMargins * _margin);
        return _count >= Math.Max(LeastCount, neededForOneLane * Math.Sqrt(_lanes.Length));
    }

    // A value x adds 1 − x to the lower lane and x to the upper one.
    private Figure Mean()
    {
        var lower = _lanes[0];
        var upper = _lanes[1];
        var mean = upper / _count;
        var stdDev = _range * _stdDev * Length(mean, 1 - mean) / _count;

        // Fieller's interval: every μ for which (1 − μ) · upper − μ · lower is within its margin of 0.
        // Its ends are the roots of a quadratic in μ.
        var leading = (_count * _count) - (2 * _margin * _margin);
        var middle = ((upper * _count) - (_margin * _margin)) / leading;
        var halfWidth = _margin * Math.Sqrt((lower * lower) + (upper * upper) - (_margin * _margin)) / leading;
        return new(ValueAt(mean), stdDev, ValueAt(middle - halfWidth), ValueAt(middle + halfWidth));
    }

    // A value x adds (1 − x)², 2x(1 − x) and x² to the three lanes. The error is taken to first order in their noise.
    private Figure Variance()
    {
        var mean = ((_lanes[1] / 2) + _lanes[2]) / _count;
        var meanSquare = _lanes[2] / _count;
        var plain = meanSquare - (mean * mean);

        // How far one lane's noise moves the variance, given what the lane adds to the sums of x and of x².
        double Slope(double toSum, double toSquares) => toSquares - meanSquare - (2 * mean * (toSum - mean));
        var slope = Length(Slope(0, 0), Slope(0.5, 0), Slope(1, 1)) / _count;
        var stdDev = _stdDev * slope * _range * _range;

        // The interval is widened for the error in the count.
        var squaredErrorOfCount = 3 * Math.Pow(_margin / _count, 2);
        var halfWidth = _margin * slope / Math.Sqrt(1 - squaredErrorOfCount);

        // The mean's own error is squared and subtracted with it, which makes the plain estimate too small.
        var meanSlope = Length(mean, 0.5 - mean, 1 - mean) / _count;
        var estimate = plain + Math.Pow(_stdDev * meanSlope, 2);
        var high = plain + halfWidth + Math.Pow(_margin * meanSlope, 2);
        return new(VarianceAt(estimate), stdDev, VarianceAt(plain - halfWidth), VarianceAt(high));
    }

    private Figure[] Quantiles(bool isEnough)
    {
        var ranks = _plan.Spec.Ranks;
        var figures = new Figure[ranks.Count];
        for (var i = 0; i < figures.Length; i++)
        {
            var figure = isEnough ? Quantile(ranks[i]) : Figure.TooLittleData;
            figures[i] = figure with { Index = i };
        }

        return figures;
    }

    // Each lane counts the values that round to one point of a grid. The quantile is the first point at which the count so
    // far reaches rank × the count of all. Noise can make it cross more than once, so the points that fall short are counted.
    private Figure Quantile(double rank)
    {
        var last = _lanes.Length - 1;
        var pointsShort = 0;
        var firstPossible = last;
        var lastPossible = 0;
        var countSoFar = 0.0;
        for (var point = 0; point < last; point++)
        {
            countSoFar += _lanes[point];
            var excess = countSoFar - (rank * _count);
            if (excess < 0)
                pointsShort++;

            // The excess weighs the lanes so far by 1 − rank, and the others by rank.
            var squaredWeights = ((1 - rank) * (1 - rank) * (point + 1)) + (rank * rank * (last - point));
            var doubt = _margin * Math.Sqrt(squaredWeights);
            if (excess >= -doubt)
                firstPossible = Math.Min(firstPossible, point);
            if (excess <= doubt)
                lastPossible = point + 1;
        }

        // The interval holds every point that the noise leaves possible, and half a cell more for the rounding of values.
        var low = Math.Min(firstPossible, pointsShort) - 0.5;
        var high = Math.Max(lastPossible, pointsShort) + 0.5;
        var halfWidth = _range * Math.Max(0, lastPossible - firstPossible) / last / 2;
        var stdDev = halfWidth / _plan.Confidence.Multiplier(kurtosis: 0);
        return new(ValueAtPoint(pointsShort), stdDev, ValueAtPoint(low), ValueAtPoint(high));
    }

    private double ValueAt(double fraction) => _min + (_range * Math.Clamp(fraction, 0, 1));

    private double VarianceAt(double variance) => Math.Clamp(variance, 0, GreatestVariance) * _range * _range;

    private double ValueAtPoint(double point) => Math.Clamp(_min + (_range * point / (_lanes.Length - 1)), _min, _min + _range);
}
