using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// The measurement of the paper's ExponentialSum. The node that ends at step u covers as many steps as u's lowest set bit
/// says, holds their sum decayed to u, and gets Laplace noise once.
/// <para>Guarantees: the terms, on an endless stream. Weights are whole numbers, and a step's weights over all nodes are held
/// to the total that the noise is scaled to, whatever the rounding.</para>
/// <para>The caller must: choose the decay and that total from public facts alone.</para>
/// </summary>
internal sealed class ExponentialCalibration : Calibration
{
    /// <summary>The whole number that stands for a weight of 1.</summary>
    public const long One = 1L << 30;

    private const long LastNode = 1L << 62;

    private readonly ExponentialWeights _decay;
    private readonly long _totalWeight;

    public ExponentialCalibration(Terms terms, ExponentialWeights decay, long totalWeight)
        : base(terms)
    {
        RequireShape(totalWeight > 0, "its steps have no weight");
        _decay = decay;
        _totalWeight = totalWeight;
        Noise = new DiscreteLaplace(terms.Sensitivity.L1 * totalWeight / terms.Allowance.Epsilon);
    }

    public DiscreteLaplace Noise { get; }

    public static long WholeWeight(ExponentialWeights decay, long age) => (long)(One * decay.At(age));

    public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) =>
        new ExponentialCounter(this, lanes, noise, estimator);

    /// <summary>One level: the exact sum of its next node so far, and its latest node with noise.</summary>
    private sealed record Level(Int128[] Open, NoisedRow Latest);

    private sealed class ExponentialCounter(ExponentialCalibration calibration, int lanes, NoiseSource noise, Estimator estimator)
        : Counter(lanes, estimator)
    {
        private readonly int _lanes = lanes;
        private readonly List<Level> _levels = [];
        private long _steps;

        public override long Steps => _steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            _steps++;
            AddToNodes(tick);

            var number = BitOperations.TrailingZeroCount(_steps);
            var level = LevelAt(number);
            level.Latest.Measure(level.Open, calibration.Noise, noise);
            Array.Clear(level.Open);
            Estimator.Take(number, level.Latest);
        }

        // The latest nodes are saved here, so the estimator saves nothing and is handed them again.
        public override void Persist(Archive archive)
        {
            archive.Value(ref _steps);
            archive.List(_levels, saved =>
            {
                var open = archive.Array(saved?.Open ?? []);
                var latest = saved?.Latest ?? new NoisedRow(_lanes);
                latest.Persist(archive);
                return new Level(open, latest);
            });

            foreach (var (number, level) in _levels.Index())
                Estimator.Take(number, level.Latest);
        }

        // From the end of one node that holds this step, adding its lowest set bit leads to the end of the next.
        private void AddToNodes(ReadOnlySpan<Int128> tick)
        {
            var weightLeft = calibration._totalWeight;
            for (var end = _steps; end < LastNode; end += end & -end)
            {
                var weight = Math.Min(weightLeft, WholeWeight(calibration._decay, age: end - _steps));
                if (weight <= 0)
                    return;

                Lanes.Add(LevelAt(BitOperations.TrailingZeroCount(end)).Open, tick, weight);
                weightLeft -= weight;
            }
        }

        private Level LevelAt(int number)
        {
            while (_levels.Count <= number)
                _levels.Add(new Level(new Int128[_lanes], new NoisedRow(_lanes)));

            return _levels[number];
        }
    }
}
