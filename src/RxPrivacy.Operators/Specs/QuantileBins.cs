namespace RxPrivacy.Specs;

/// <summary>
/// The bins of quantiles. Each counts the values that round to one point of a grid, with equal steps or equal ratios from the
/// lower bound to the upper one. With many points of equal ratio, most bins are empty and add nothing but noise. So each block
/// of them is also counted in a coarse bin, whose lane follows those of the points.
/// </summary>
internal sealed class QuantileBins
{
    // Below this, coarse bins save less noise than they cost.
    private const int FewestPointsForBlocks = 50;

    private readonly double _min;
    private readonly double _max;
    private readonly double _logRange;

    public QuantileBins(MetricSpec metric)
    {
        (_min, _max) = metric.Bounds.GetValueOrDefault();
        IsLog = metric.IsLogScale;
        _logRange = IsLog ? Math.Log(_max / _min) : 0;
        Points = metric.Resolution + 1;
        BlockLength = (int)Math.Ceiling(Math.Sqrt(Points));
        Blocks = IsLog && Points >= FewestPointsForBlocks ? ((Points - 1) / BlockLength) + 1 : 0;
    }

    public bool IsLog { get; }

    public int Points { get; }

    /// <summary>How many coarse bins there are, if any.</summary>
    public int Blocks { get; }

    /// <summary>The points in each block but perhaps the last.</summary>
    public int BlockLength { get; }

    /// <summary>The point that a finite value rounds to, from 0 to the last.</summary>
    public int PointOf(double value)
    {
        var clamped = Math.Clamp(value, _min, _max);
        var fraction = IsLog ? Math.Log(clamped / _min) / _logRange : (clamped - _min) / (_max - _min);
        return Math.Clamp((int)Math.Round(fraction * (Points - 1)), 0, Points - 1);
    }

    /// <summary>
    /// The variance of a weighted sum of the points' counts, in that of one lane. Where there are coarse bins, the counts have
    /// been fitted to them by least squares.
    /// </summary>
    /// <param name="point">The last point that has the first weight.</param>
    /// <param name="upToIt">The weight of the points up to that one.</param>
    /// <param name="afterIt">The weight of the others.</param>
    public double VarianceOfSum(int point, double upToIt, double afterIt)
    {
        var variance = (upToIt * upToIt * (point + 1)) + (afterIt * afterIt * (Points - 1 - point));
        for (var block = 0; block < Blocks; block++)
        {
            var first = block * BlockLength;
            var length = Math.Min(BlockLength, Points - first);
            var early = Math.Clamp(point + 1 - first, 0, length);
            var weight = (upToIt * early) + (afterIt * (length - early));
            variance -= weight * weight / (length + 1);
        }

        return variance;
    }

    /// <summary>The value at a point, or between two. It stays within the bounds.</summary>
    public double ValueAt(double point)
    {
        var value = IsLog ? _min * Math.Exp(_logRange * point / (Points - 1)) : _min + ((_max - _min) * point / (Points - 1));
        return Math.Clamp(value, _min, _max);
    }
}
