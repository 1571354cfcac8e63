using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// Convolves the ticks with a kernel, and adds fresh Gaussian noise to each result.
/// <para>Guarantees: the terms, on an endless stream. A change in one tick moves the results by a copy of the kernel, so
/// their sensitivity is that of the ticks times the kernel's length in ℓ2.</para>
/// <para>The caller must: choose the kernel from public facts alone.</para>
/// </summary>
internal sealed class KernelCalibration : Calibration
{
    public KernelCalibration(Terms terms, StepKernel kernel)
        : base(terms)
    {
        RequireShape(terms.Allowance.IsConcentrated, "Gaussian noise needs a δ");
        RequireShape(kernel.IsDecreasing, "its kernel does not decrease to zero");
        Kernel = kernel;
        (Noise, Gain) = DiscreteGaussian.For(terms.Sensitivity.L2Squared * kernel.SquaredNorm, terms.Allowance.Amount);
    }

    public StepKernel Kernel { get; }

    public DiscreteGaussian Noise { get; }

    /// <summary>What each result is multiplied by before its noise is added.</summary>
    public long Gain { get; }

    public override Counter Start(int lanes, NoiseSource noise, Estimator estimator) =>
        new KernelCounter(this, lanes, noise, estimator);

    private sealed class KernelCounter(KernelCalibration calibration, int lanes, NoiseSource noise, Estimator estimator)
        : Counter(lanes, estimator)
    {
        // Sums of all ticks so far. Products of these may wrap; their differences, which are all that is used, do not.
        private readonly RowLog<Int128> _totals = new(lanes, calibration.Kernel.Length + 1);
        private readonly Int128[] _convolved = new Int128[lanes];
        private readonly NoisedRow _noised = new(lanes);

        public override long Steps => _totals.End;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            var now = _totals.End;
            var total = _totals.Append();
            tick.CopyTo(total);
            if (now > 0)
                Lanes.Add(total, _totals[now - 1], 1);

            Convolve(now);
            _noised.Measure(_convolved, calibration.Noise, noise);
            Estimator.Take(0, _noised);
        }

        public override void Persist(Archive archive)
        {
            var exact = archive.Within(0);
            _totals.Persist(exact);
            Estimator.Persist(archive.Confined(reserved: exact));
        }

        // A box holds the total now, less the total one box's length ago.
        private void Convolve(long now)
        {
            Array.Clear(_convolved);
            Lanes.Add(_convolved, _totals[now], calibration.Kernel.First * calibration.Gain);
            foreach (var (length, height) in calibration.Kernel.Boxes)
            {
                if (length <= now)
                    Lanes.Add(_convolved, _totals[now - length], -height * calibration.Gain);
            }
        }
    }
}
