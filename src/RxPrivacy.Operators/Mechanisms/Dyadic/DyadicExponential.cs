using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Dyadic;

/// <summary>
/// The paper's ExponentialSum. The node that ends at step u covers as many steps as u's lowest set bit says, and holds
/// their sum decayed to u. The k-th node that holds a step ends at least 2ᵏ − 1 steps after it, so a step's weights add
/// up to at most Σ α^(2ᵏ − 1). Weights are whole numbers, and each step is held to that total whatever the rounding.
/// </summary>
internal sealed class DyadicExponential : CounterPlan
{
    private const long One = 1L << 30;

    private readonly ExponentialWeights _decay;
    private readonly long _totalWeight;
    private readonly DiscreteLaplace _noise;

    public DyadicExponential(ExponentialWeights decay, long totalWeight, Fraction epsilon, Sensitivity sensitivity) =>
        (_decay, _totalWeight, _noise) = (decay, totalWeight, new DiscreteLaplace(sensitivity.L1 * totalWeight / epsilon));

    public override string Method => "ExponentialSum";

    public override long Remembered => 64;

    protected override long Period => (long)BitOperations.RoundUpToPowerOf2((ulong)_decay.Reach);

    /// <summary>The most weight that one step can have over all nodes, in units of 2⁻³⁰.</summary>
    public static long TotalWeight(ExponentialWeights decay) => Enumerable.Range(0, 62).Sum(k => WholeWeight(decay, (1L << k) - 1));

    public override Counter Start(int lanes, NoiseSource noise) => new Running(this, lanes, noise);

    public override NoiseSum ErrorAt(long steps, Weights view) =>
        Nodes(steps).Aggregate(default(NoiseSum), (sum, node) => sum + NoiseSum.Of(_noise, 1, 1, isFractional: true).Times(node.Weight));

    private static long WholeWeight(ExponentialWeights decay, long age) => (long)(One * decay.At(age));

    // The nodes that cover all steps so far: one for each set bit.
    private IEnumerable<(int Level, double Weight)> Nodes(long steps)
    {
        for (var end = steps; end > 0; end &= end - 1)
            yield return (BitOperations.TrailingZeroCount(end), _decay.At(steps - end) / One);
    }

    private sealed class Running(DyadicExponential plan, int lanes, NoiseSource noise) : Counter
    {
        // By level: the exact sum of its next node so far, and its latest noisy node.
        private readonly List<(Int128[] Open, double[] Noisy)> _levels = [];
        private long _steps;

        public override long Steps => _steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            var left = plan._totalWeight;
            for (var end = ++_steps; end < 1L << 62 && Math.Min(left, WholeWeight(plan._decay, end - _steps)) is > 0 and var weight; end += end & -end)
            {
                Lanes.Add(LevelOf(end).Open, tick, weight);
                left -= weight;
            }

            var (open, noisy) = LevelOf(_steps);
            noise.Perturb(open, plan._noise, noisy);
            Array.Clear(open);
        }

        public override void Read(Weights view, Span<double> into)
        {
            foreach (var (level, weight) in plan.Nodes(_steps))
                Lanes.Add(into, _levels[level].Noisy, weight);
        }

        public override void Persist(Archive archive)
        {
            archive.Value(ref _steps);
            archive.List(_levels, level => (archive.Array(level.Open ?? []), archive.Array(level.Noisy ?? [])));
        }

        private (Int128[] Open, double[] Noisy) LevelOf(long end)
        {
            var level = BitOperations.TrailingZeroCount(end);
            while (_levels.Count <= level)
                _levels.Add((new Int128[lanes], new double[lanes]));

            return _levels[level];
        }
    }
}
