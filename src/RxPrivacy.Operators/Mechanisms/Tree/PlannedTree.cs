using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>A plain tree: each block is measured when it ends, and each tick is estimated by least squares.</summary>
internal sealed class PlannedTree : CounterPlan
{
    private readonly TreeLevel[] _levels;
    private readonly long[] _spans;
    private readonly IReadOnlyList<Weights> _views;

    // By level, what is known of the estimate of one complete block.
    private readonly BlockEstimate[] _blocks;

    // By level: the variance of a block's estimate divided by its span, less the same for the level below.
    private readonly double[] _varianceSteps;

    // The most by which a level's variance would grow if its noise were continuous.
    private readonly double _smoothing = 1;

    public PlannedTree(TreeCalibration tree, IReadOnlyList<Weights> views)
    {
        Calibration = tree;
        _levels = [.. tree.Levels];
        _views = views;
        _spans = [.. _levels.Select(level => level.Span)];
        _blocks = new BlockEstimate[_levels.Length];
        _varianceSteps = new double[_levels.Length];
        for (var level = 0; level < _levels.Length; level++)
        {
            _blocks[level] = EstimateAt(level);
            var below = level == 0 ? 0 : _blocks[level - 1].Variance / _spans[level - 1];
            _varianceSteps[level] = (_blocks[level].Variance / _spans[level]) - below;

            var noise = _levels[level].Noise;
            var continuousVariance = 2 * noise.Scale * noise.Scale;
            _smoothing = Math.Max(_smoothing, continuousVariance / Math.Max(noise.Variance, 1e-100));
        }
    }

    public override string Method => "planned tree";

    public override TreeCalibration Calibration { get; }

    public override long Remembered => Filter.Remembered(_views) + _levels.Length;

    protected override long Period => _spans[^1];

    public override Estimator NewEstimator(int lanes) => NewEstimator(NewFilter(lanes), lanes);

    public Filter NewFilter(int lanes) => Filter.For(_views, _spans, lanes);

    public TreeEstimator NewEstimator(Filter filter, int lanes) => new([.. _blocks.Select(block => block.Trust)], filter, lanes);

    public override NoiseSum ErrorAt(long steps, Weights view) => ErrorAt(steps, view, lastAge: 0);

    /// <summary>The error from a tree that has had some steps, of which the last has some age.</summary>
    public NoiseSum ErrorAt(long steps, Weights view, long lastAge)
    {
        if (HasOnlyTicks(steps))
        {
            var squares = view.Powers(2, lastAge, 1, steps);
            return NoiseSum.Of(_levels[0].Noise, squares, view.Powers(4, lastAge, 1, steps), !view.IsFlat);
        }

        Span<LevelWeights> weights = stackalloc LevelWeights[_levels.Length];
        LevelWeights.Fill(weights, _spans, steps, view, lastAge);
        return ErrorOf(weights);
    }

    // The samples give the error's shape, and are scaled to the exact mean variance.
    public override NoiseSum MeanError(Weights view)
    {
        var sampled = base.MeanError(view);
        return sampled.Variance > 0 ? sampled.Repeated(MeanVariance(view) / sampled.Variance) : sampled;
    }

    public double MeanVariance(Weights view) =>
        Enumerable.Range(0, _levels.Length).Sum(level => view.MeanEnergy(_spans[level]) * _varianceSteps[level]);

    protected override IEnumerable<NoiseSum> SampleErrors(long[] steps, Weights view)
    {
        var weights = LevelWeights.Sample(_spans, steps, view);
        for (var sample = 0; sample < steps.Length; sample++)
        {
            yield return HasOnlyTicks(steps[sample])
                ? ErrorAt(steps[sample], view)
                : ErrorOf(weights.AsSpan(sample * _levels.Length, _levels.Length));
        }
    }

    // A block's own noised sum and the sum of its children's estimates are each weighted by the other's variance.
    private BlockEstimate EstimateAt(int level)
    {
        var own = NoiseSum.Of(_levels[level].Noise, 1, 1, isFractional: false);
        if (level == 0)
            return new(Trust: 1, own.Variance, own.Fourth);

        var children = _spans[level] / _spans[level - 1];
        var child = _blocks[level - 1];
        var childrenVariance = children * child.Variance;
        var trust = own.Variance == 0 ? 1 : childrenVariance / (childrenVariance + own.Variance);
        var fourth = (Math.Pow(trust, 4) * own.Fourth) + (Math.Pow(1 - trust, 4) * children * child.Fourth);
        return new(trust, trust * own.Variance, fourth);
    }

    // Whether no block above the first level is complete.
    private bool HasOnlyTicks(long steps) => _levels.Length == 1 || steps < _spans[1];

    // The estimates of blocks whose parent is still open are independent, which gives their cumulant. What is left
    // of the variance comes from weights that differ within such a block, and is counted as terms of half size.
    private NoiseSum ErrorOf(ReadOnlySpan<LevelWeights> weights)
    {
        var variance = 0.0;
        var varianceOfRoots = 0.0;
        var fourth = 0.0;
        for (var level = 0; level < weights.Length; level++)
        {
            variance += weights[level].Squares * _varianceSteps[level];
            varianceOfRoots += weights[level].RootSquares * _blocks[level].Variance;
            fourth += weights[level].RootFourths * _blocks[level].Fourth;
        }

        var tickNoise = _levels[0].Noise;
        var rest = Math.Max(0, variance - varianceOfRoots);
        fourth += 1.5 * rest * Math.Min(rest, tickNoise.Variance);
        var smoothFourth = fourth * _smoothing * _smoothing;
        return new(variance, fourth, variance * _smoothing, smoothFourth, Math.Min(0.5, tickNoise.Scale), IsFractional: true);
    }

    /// <param name="Trust">The weight of the block's own noised sum, against its children's estimates.</param>
    /// <param name="Variance">The variance of the estimate that results.</param>
    /// <param name="Fourth">Its fourth cumulant.</param>
    private readonly record struct BlockEstimate(double Trust, double Variance, double Fourth);
}
