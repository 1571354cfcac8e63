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
    private readonly MetricPlan _plan;
    private readonly double[] _lanes;
    private readonly double _count;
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
        _margin = Math.Max((error with { IsFractional = true }).Margin(plan.Confidence) / plan.UnitsPerOne, plan.Confidence.Multiplier(0) * _stdDev);
        var (min, max) = plan.Spec.Bounds.GetValueOrDefault();
        (_min, _range) = (min, max - min);
    }

    public Figure[] Figures()
    {
        // The verdict reads the noisy count alone.
        var isEnough = _count >= Math.Max(0.5, Math.Max(5 * _stdDev, 1.5 * _margin) * Math.Sqrt(_lanes.Length));
        return _plan.Spec.Kind == MetricKind.Quantiles
            ? [.. _plan.Spec.Ranks.Select((rank, i) => (isEnough ? Quantile(rank) : Figure.TooLittleData) with { Index = i })]
            : [!isEnough ? Figure.TooLittleData : _plan.Spec.Kind == MetricKind.Mean ? Mean() : Variance()];
    }

    private static double Length(double a, double b, double c = 0) => Math.Sqrt((a * a) + (b * b) + (c * c));

    // Fieller's interval: every μ for which (1 − μ) · upper − μ · lower is within the margin of 0.
    private Figure Mean()
    {
        var (lower, upper, h) = (_lanes[0], _lanes[1], _margin);
        var mean = upper / _count;
        var square = (_count * _count) - (2 * h * h);
        var middle = ((upper * _count) - (h * h)) / square;
        var half = h * Math.Sqrt((lower * lower) + (upper * upper) - (h * h)) / square;
        return new(ValueAt(mean), _range * _stdDev * Length(mean, 1 - mean) / _count, ValueAt(middle - half), ValueAt(middle + half));
    }

    // To first order in the noise, widened for the error in the count and in the mean that is subtracted.
    private Figure Variance()
    {
        var (mean, meanSquare) = (((_lanes[1] / 2) + _lanes[2]) / _count, _lanes[2] / _count);
        double Slope(double laneMean, double laneSquare) => laneSquare - meanSquare - (2 * mean * (laneMean - mean));
        var slope = Length(Slope(0, 0), Slope(0.5, 0), Slope(1, 1)) / _count;
        var meanSlope = Length(mean, 0.5 - mean, 1 - mean) / _count;
        var plain = meanSquare - (mean * mean);
        var half = _margin * slope / Math.Sqrt(1 - (3 * Math.Pow(_margin / _count, 2)));
        double Scaled(double variance) => Math.Clamp(variance, 0, 0.25) * _range * _range;
        return new(Scaled(plain + Math.Pow(_stdDev * meanSlope, 2)), _stdDev * slope * _range * _range, Scaled(plain - half), Scaled(plain + half + Math.Pow(_margin * meanSlope, 2)));
    }

    // The quantile is the first grid point at which the count so far reaches rank × the count of all. The interval holds
    // every point that the noise leaves possible, and half a cell more for the rounding of values.
    private Figure Quantile(double rank)
    {
        var last = _lanes.Length - 1;
        int below = 0, low = last, high = 0;
        var soFar = 0.0;
        for (var point = 0; point < last; point++)
        {
            soFar += _lanes[point];
            var excess = soFar - (rank * _count);
            var doubt = _margin * Math.Sqrt(((1 - rank) * (1 - rank) * (point + 1)) + (rank * rank * (last - point)));
            below += excess < 0 ? 1 : 0;
            low = excess >= -doubt ? Math.Min(low, point) : low;
            high = excess <= doubt ? point + 1 : high;
        }

        double At(double point) => Math.Clamp(_min + (_range * point / last), _min, _min + _range);
        return new(At(below), _range * Math.Max(0, high - low) / last / 2 / _plan.Confidence.Multiplier(0), At(Math.Min(low, below) - 0.5), At(Math.Max(high, below) + 0.5));
    }

    private double ValueAt(double fraction) => _min + (_range * Math.Clamp(fraction, 0, 1));
}
