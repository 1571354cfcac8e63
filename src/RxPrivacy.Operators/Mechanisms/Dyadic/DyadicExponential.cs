using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Mechanisms.Dyadic;

/// <summary>The paper's ExponentialSum: it reads one noised node for each set bit of the number of steps.</summary>
/// <param name="decay">The decay.</param>
/// <param name="totalWeight">From <see cref="TotalWeight"/>.</param>
/// <param name="terms">What it may spend, and on what.</param>
internal sealed class DyadicExponential(ExponentialWeights decay, long totalWeight, Terms terms) : CounterPlan
{
    private const int MostLevels = 64;

    public override string Method => "ExponentialSum";

    public override ExponentialCalibration Calibration { get; } = new(terms, decay, totalWeight);

    public override long Remembered => MostLevels;

    protected override long Period => (long)BitOperations.RoundUpToPowerOf2((ulong)decay.Reach);

    /// <summary>
    /// The most weight that one step can have over all nodes, in units of 2⁻³⁰. The k-th node that holds a step ends at least
    /// 2ᵏ − 1 steps after it, so this is Σ α^(2ᵏ − 1).
    /// </summary>
    public static long TotalWeight(ExponentialWeights decay) =>
        Enumerable.Range(0, 62).Sum(k => ExponentialCalibration.WholeWeight(decay, age: (1L << k) - 1));

    public override Estimator NewEstimator(int lanes) => new NodeEstimator(this);

    public override NoiseSum ErrorAt(long steps, Weights view)
    {
        var oneNode = NoiseSum.Of(Calibration.Noise, 1, 1, isFractional: true);
        var error = default(NoiseSum);
        foreach (var node in Nodes(steps))
            error += oneNode.Times(node.Weight);

        return error;
    }

    // The nodes that cover all steps so far. Clearing the lowest set bit of one's end gives the end of the one before.
    private IEnumerable<(int Level, double Weight)> Nodes(long steps)
    {
        for (var end = steps; end > 0; end &= end - 1)
            yield return (BitOperations.TrailingZeroCount(end), decay.At(steps - end) / ExponentialCalibration.One);
    }

    // The counter keeps and saves a row for each level, so this only refers to them.
    private sealed class NodeEstimator(DyadicExponential plan) : Estimator
    {
        private readonly Dictionary<int, NoisedRow> _latest = [];

        public override void Take(int level, NoisedRow row) => _latest[level] = row;

        public override void Read(long steps, Weights view, Span<double> into)
        {
            foreach (var (level, weight) in plan.Nodes(steps))
                Lanes.Add(into, _latest[level].Values, weight);
        }
    }
}
