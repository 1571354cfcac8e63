using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Estimation;

/// <summary>
/// A mechanism for a decay: how to measure, how to estimate, and the error that results. It is made from public facts alone,
/// and is immutable.
/// </summary>
internal abstract class CounterPlan : ICounterPlan
{
    private const int MostSamples = 1024;
    private const long LongAfterTheStart = 1L << 50;
    private const double GoldenPart = 0.6180339887;

    public abstract string Method { get; }

    public abstract Calibration Calibration { get; }

    /// <summary>The levels, when the mechanism is one tree.</summary>
    public virtual IReadOnlyList<TreeLevel> Levels => Calibration is TreeCalibration tree ? tree.Levels : [];

    /// <summary>The plan that a restored counter goes on with.</summary>
    public virtual CounterPlan Plain => this;

    /// <inheritdoc/>
    public abstract long Remembered { get; }

    /// <summary>After how many ticks the error repeats itself.</summary>
    protected abstract long Period { get; }

    public abstract Estimator NewEstimator(int lanes);

    /// <summary>The error of each lane's estimate after some steps in one run.</summary>
    public abstract NoiseSum ErrorAt(long steps, Weights view);

    /// <summary>The error of each lane of an estimate, with what restarts have cost it.</summary>
    public virtual NoiseSum ErrorOf(Estimate estimate, Weights view) => ErrorAt(estimate.Steps, view);

    /// <summary>The error as a mean over time: over the horizon if there is one, and otherwise long after the start.</summary>
    public virtual NoiseSum MeanError(Weights view)
    {
        var steps = SampleSteps(view);
        var sum = default(NoiseSum);
        foreach (var error in SampleErrors(steps, view))
            sum += error;

        return sum.Repeated(1.0 / steps.Length);
    }

    /// <summary>The errors that <see cref="MeanError"/> averages, one for each number of steps.</summary>
    protected virtual IEnumerable<NoiseSum> SampleErrors(long[] steps, Weights view) => steps.Select(step => ErrorAt(step, view));

    private long[] SampleSteps(Weights view)
    {
        var first = view.Horizon > 0 ? 1 : LongAfterTheStart;
        var period = view.Horizon > 0 ? view.Horizon : Period;

        // An odd stride near the golden ratio spreads the samples evenly over both the high and the low digits.
        var stride = period <= MostSamples ? 1 : (long)(period * GoldenPart) | 1;
        while (BigInteger.GreatestCommonDivisor(stride, period) > 1)
            stride += 2;

        var steps = new long[Math.Min(period, MostSamples)];
        for (var i = 0; i < steps.Length; i++)
            steps[i] = first + (i * stride % period);

        return steps;
    }
}
