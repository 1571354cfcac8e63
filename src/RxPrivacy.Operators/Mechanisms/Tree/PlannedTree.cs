using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>The default mechanism when δ is 0: a tree measurement, and the least-squares estimate of each tick.</summary>
internal sealed class PlannedTree : CounterPlan
{
    private readonly TreeLevel[] _levels;
    private readonly long[] _spans;
    private readonly IReadOnlyList<Weights> _views;

    // By level: the weight of a block's own noisy sum against its children's estimates, then the variance and the
    // fourth cumulant of the estimate that results.
    private readonly (double Trust, double Variance, double Fourth)[] _blocks;

    // By level l: 1/λ(l) − 1/λ(l − 1), where 1/λ(l) is the variance of a block's estimate divided by its span.
    private readonly double[] _varianceSteps;

    // The most by which a level's variance would grow if its noise were continuous.
    private readonly double _smoothing = 1;

    public PlannedTree(TreeLevel[] levels, IReadOnlyList<Weights> views)
    {
        (_levels, _views) = (levels, views);
        _spans = [.. levels.Select(level => level.Span)];
        _blocks = new (double, double, double)[levels.Length];
        _varianceSteps = new double[levels.Length];
        for (var l = 0; l < levels.Length; l++)
        {
            var own = NoiseSum.Of(levels[l].Noise, 1, 1, isFractional: false);
            var (children, below) = l == 0 ? (0, default) : (levels[l].Span / levels[l - 1].Span, _blocks[l - 1]);
            var trust = own.Variance == 0 || l == 0 ? 1 : children * below.Variance / ((children * below.Variance) + own.Variance);
            _blocks[l] = (trust, trust * own.Variance, (Math.Pow(trust, 4) * own.Fourth) + (Math.Pow(1 - trust, 4) * children * below.Fourth));
            _varianceSteps[l] = (_blocks[l].Variance / _spans[l]) - (l == 0 ? 0 : below.Variance / _spans[l - 1]);

            var noise = levels[l].Noise;
            _smoothing = Math.Max(_smoothing, 2 * noise.Scale * noise.Scale / Math.Max(noise.Variance, 1e-100));
        }
    }

    public override string Method => "planned tree";

    public override IReadOnlyList<TreeLevel> Levels => _levels;

    public override long Remembered => Filter.Remembered(_views) + _levels.Length;

    protected override long Period => _levels[^1].Span;

    public override Counter Start(int lanes, NoiseSource noise) => new Running(this, lanes, noise);

    public override NoiseSum ErrorAt(long steps, Weights view)
    {
        if (HasOnlyTicks(steps))
            return NoiseSum.Of(_levels[0].Noise, view.Powers(2, 0, 1, steps), view.Powers(4, 0, 1, steps), !view.IsFlat);

        Span<LevelWeights> weights = stackalloc LevelWeights[_levels.Length];
        LevelWeights.Fill(weights, _spans, steps, view);
        return ErrorOf(weights);
    }

    public override NoiseSum MeanError(Weights view)
    {
        var sampled = base.MeanError(view);
        return sampled.Variance > 0 ? sampled.Repeated(MeanVariance(view) / sampled.Variance) : sampled;
    }

    public double MeanVariance(Weights view) =>
        Enumerable.Range(0, _levels.Length).Sum(l => view.MeanEnergy(_spans[l]) * _varianceSteps[l]);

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

    // Whether no block above the first level is complete.
    private bool HasOnlyTicks(long steps) => _levels.Length == 1 || steps < _spans[1];

    // The estimates of blocks whose parent is still open are independent, which gives their cumulant. What is left
    // of the variance comes from weights that differ within such a block, and is counted as terms of half size.
    private NoiseSum ErrorOf(ReadOnlySpan<LevelWeights> weights)
    {
        double variance = 0, ofRoots = 0, fourth = 0;
        for (var l = 0; l < weights.Length; l++)
        {
            variance += weights[l].Squares * _varianceSteps[l];
            ofRoots += weights[l].RootSquares * _blocks[l].Variance;
            fourth += weights[l].RootFourths * _blocks[l].Fourth;
        }

        var first = _levels[0].Noise;
        var rest = Math.Max(0, variance - ofRoots);
        fourth += 1.5 * rest * Math.Min(rest, first.Variance);
        var smoothFourth = fourth * _smoothing * _smoothing;
        return new(variance, fourth, variance * _smoothing, smoothFourth, Math.Min(0.5, first.Scale), IsFractional: true);
    }

    private sealed class Running(PlannedTree plan, int lanes, NoiseSource noise) : Counter
    {
        private readonly TreeMeasurement _measurement = new(plan._levels, lanes, noise);
        private readonly Filter _filter = Filter.For(plan._views, plan._spans, lanes);

        // For each level above the first, the sum of the estimates of its open block's children.
        private readonly double[][] _children = Lanes.Rows<double>(plan._levels.Length - 1, lanes);

        public override long Steps => _measurement.Steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            var completed = _measurement.Step(tick);
            for (var level = 0; level < completed; level++)
            {
                var amount = _measurement.Noisy[level];
                var estimate = level == 0 ? amount : _children[level - 1];
                if (level > 0)
                {
                    var trust = plan._blocks[level].Trust;
                    Lanes.Blend(amount, trust, estimate, -trust);
                    Lanes.Add(estimate, amount);
                }

                _filter.Add(level, amount);
                if (level < _children.Length)
                    Lanes.Add(_children[level], estimate);

                if (level > 0)
                    Array.Clear(estimate);
            }
        }

        public override void Read(Weights view, Span<double> into) => _filter.Read(view, into);

        public override Action<Weights, Span<double>> Snapshot() => _filter.Snapshot().Read;

        public override void Persist(Archive archive)
        {
            _measurement.Persist(archive);
            archive.Rows(_children);
            _filter.Persist(archive);
        }
    }
}
