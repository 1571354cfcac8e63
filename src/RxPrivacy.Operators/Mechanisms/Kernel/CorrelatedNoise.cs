using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>The default mechanism when δ is above 0: a kernel measurement, undone again to estimate each tick.</summary>
/// <param name="measurement">The kernel and its noise.</param>
/// <param name="views">What will be read.</param>
internal sealed class CorrelatedNoise(KernelCalibration measurement, IReadOnlyList<Weights> views) : CounterPlan
{
    private readonly KernelEnergies _energies = new(measurement.Kernel);

    public override string Method => "correlated Gaussian noise";

    public override Calibration Calibration => measurement;

    public override long Remembered => Filter.Remembered(views) + measurement.Kernel.Length;

    protected override long Period => 1;

    public override Estimator NewEstimator(int lanes) =>
        new KernelEstimator(measurement.Kernel, measurement.Gain, Filter.For(views, [1], lanes), lanes);

    public override NoiseSum ErrorAt(long steps, Weights view) => ErrorOf(_energies.At(steps, view));

    protected override IEnumerable<NoiseSum> SampleErrors(long[] steps, Weights view) =>
        _energies.Sample(steps, view).Select(ErrorOf);

    private NoiseSum ErrorOf(double energy) =>
        NoiseSum.Of(measurement.Noise, energy / measurement.Gain / measurement.Gain, 0, isFractional: true);

    private sealed class KernelEstimator(StepKernel kernel, long gain, Filter filter, int lanes) : Estimator
    {
        private readonly PrefixLog _estimates = new(lanes, kernel.Length);
        private readonly double[] _estimate = new double[lanes];

        // What the earlier ticks' estimates do not explain belongs to this tick.
        public override void Take(int level, NoisedRow row)
        {
            Array.Clear(_estimate);
            Lanes.Add(_estimate, row.Values, 1.0 / kernel.First / gain);
            _estimates.AddRanges(_estimate, _estimates.End, kernel.Echoes);

            _estimates.Append(_estimate);
            filter.Add(0, _estimate);
        }

        public override void Read(long steps, Weights view, Span<double> into) => filter.Read(view, into);

        public override Action<Weights, Span<double>> Snapshot() => filter.Snapshot().Read;

        // Section 0 is the counter's.
        public override void Persist(Archive archive)
        {
            _estimates.Persist(archive.Within(1));
            filter.Persist(archive.Within(2));
        }
    }
}
