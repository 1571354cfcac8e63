using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Kernel;

/// <summary>The default mechanism when δ is above 0: a kernel measurement, undone again to estimate each tick.</summary>
internal sealed class CorrelatedNoise : CounterPlan
{
    private readonly StepKernel _kernel;
    private readonly IReadOnlyList<Weights> _views;
    private readonly DiscreteGaussian _noise;
    private readonly long _gain;
    private readonly KernelEnergies _energies;

    /// <param name="kernel">The kernel.</param>
    /// <param name="views">What will be read.</param>
    /// <param name="rho">The ρ to spend.</param>
    /// <param name="sensitivity">The sensitivity of the ticks.</param>
    public CorrelatedNoise(StepKernel kernel, IReadOnlyList<Weights> views, Fraction rho, Sensitivity sensitivity)
    {
        _kernel = kernel;
        _views = views;
        _energies = new KernelEnergies(kernel);
        (_noise, _gain) = DiscreteGaussian.For(sensitivity.L2Squared * kernel.SquaredNorm, rho);
    }

    public override string Method => "correlated Gaussian noise";

    public override long Remembered => Filter.Remembered(_views) + _kernel.Length;

    protected override long Period => 1;

    public override Counter Start(int lanes, NoiseSource noise) => new Running(this, lanes, noise);

    public override NoiseSum ErrorAt(long steps, Weights view) => ErrorOf(_energies.At(steps, view));

    protected override IEnumerable<NoiseSum> SampleErrors(long[] steps, Weights view) =>
        _energies.Sample(steps, view).Select(ErrorOf);

    private NoiseSum ErrorOf(double energy) => NoiseSum.Of(_noise, energy / _gain / _gain, 0, isFractional: true);

    private sealed class Running(CorrelatedNoise plan, int lanes, NoiseSource noise) : Counter
    {
        private readonly KernelMeasurement _measurement = new(plan._kernel, plan._gain, plan._noise, lanes, noise);
        private readonly PrefixLog _estimates = new(lanes, plan._kernel.Length);
        private readonly Filter _filter = Filter.For(plan._views, [1], lanes);
        private readonly double[] _row = new double[lanes];

        public override long Steps => _measurement.Steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            _measurement.Step(tick, _row);

            // What the earlier ticks' estimates do not explain belongs to this tick.
            Lanes.Blend(_row, 1.0 / plan._kernel.First / plan._gain, _row, 0);
            _estimates.AddRanges(_row, _estimates.End, plan._kernel.Echoes);

            _estimates.Append(_row);
            _filter.Add(0, _row);
        }

        public override void Read(Weights view, Span<double> into) => _filter.Read(view, into);

        public override Action<Weights, Span<double>> Snapshot() => _filter.Snapshot().Read;

        public override void Persist(Archive archive) => archive.Each([_measurement, _estimates, _filter]);
    }
}
