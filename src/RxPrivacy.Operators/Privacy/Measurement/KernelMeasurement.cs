using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// Convolves the ticks with a kernel and adds fresh Gaussian noise to each result. A change in one tick moves the
/// results by a copy of the kernel, so the kernel's ℓ2 norm is the exact sensitivity, on an endless stream.
/// </summary>
internal sealed class KernelMeasurement(StepKernel kernel, long gain, DiscreteGaussian distribution, int lanes, NoiseSource noise) : IPersistent
{
    // Sums of all ticks so far. Products of these may wrap; their differences, which are all that is used, do not.
    private readonly RowLog<Int128> _totals = new(lanes, kernel.Length + 1);
    private readonly Int128[] _exact = new Int128[lanes];

    public long Steps => _totals.End;

    public void Step(ReadOnlySpan<Int128> tick, Span<double> noisy)
    {
        var now = _totals.End;
        var total = _totals.Append();
        tick.CopyTo(total);
        if (now > 0)
            Lanes.Add(total, _totals[now - 1], 1);

        Array.Clear(_exact);
        Lanes.Add(_exact, total, kernel.First * gain);
        foreach (var (length, height) in kernel.Boxes)
        {
            if (length <= now)
                Lanes.Add(_exact, _totals[now - length], -height * gain);
        }

        noise.Perturb(_exact, distribution, noisy);
    }

    public void Persist(Archive archive) => _totals.Persist(archive);
}
