using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>
/// Reads a mean or a variance from noisy lanes. Inside, values run from 0 at the lower bound to 1 at the upper one.
/// </summary>
internal readonly ref struct Moments
{
    // Of values from 0 to 1.
    private const double GreatestVariance = 0.25;

    // Each event spreads a weight of 1 over the lanes, so together they are the count.
    private readonly ReadOnlySpan<double> _lanes;
    private readonly double _count;

    // The error of one lane.
    private readonly double _stdDev;
    private readonly double _margin;

    private readonly double _min;
    private readonly double _range;

    private Moments(MetricSpec metric, ReadOnlySpan<double> lanes, LaneError error)
    {
        _lanes = lanes;
        foreach (var lane in lanes)
            _count += lane;

        _stdDev = error.StdDev;
        _margin = error.Margin;
        var (min, max) = metric.Bounds.GetValueOrDefault();
        _min = min;
        _range = max - min;
    }

    /// <summary>The figure of one cell, given its lanes in events.</summary>
    public static Figure Of(MetricSpec metric, ReadOnlySpan<double> lanes, LaneError error)
    {
        var moments = new Moments(metric, lanes, error);
        if (!error.IsEnough(moments._count, variance: lanes.Length))
            return Figure.TooLittleData;

        return metric.Kind == MetricKind.Mean ? moments.Mean() : moments.Variance();
    }

    // Of a vector.
    private static double Length(double a, double b, double c = 0) => Math.Sqrt((a * a) + (b * b) + (c * c));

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

    private double ValueAt(double fraction) => _min + (_range * Math.Clamp(fraction, 0, 1));

    private double VarianceAt(double variance) => Math.Clamp(variance, 0, GreatestVariance) * _range * _range;
}
