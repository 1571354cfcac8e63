using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// A way to measure, with its noise scaled to some terms. Planning chooses its shape, and never its noise.
/// <para>Guarantees: each kind works out its noise from the terms, and refuses a shape that its proof does not cover.</para>
/// <para>The caller must: choose the shape from public facts alone.</para>
/// </summary>
internal abstract class Calibration(Terms terms)
{
    public Terms Terms => terms;

    /// <summary>A new counter, which hands each noised row to the estimator.</summary>
    public abstract Counter Start(int lanes, NoiseSource noise, Estimator estimator);

    protected static void RequireShape(bool condition, string what)
    {
        if (!condition)
            throw new InvalidOperationException($"This plan cannot be measured privately: {what}.");
    }
}

/// <summary>
/// What planning gives the core for one counter. A wrong one can cost accuracy, but not privacy, with one exception: a restored
/// counter must get the shape that it began with, or its open blocks are measured at another ε than their ticks were.
/// </summary>
internal interface ICounterPlan
{
    Calibration Calibration { get; }

    /// <summary>About how many numbers each lane comes to hold.</summary>
    long Remembered { get; }

    Estimator NewEstimator(int lanes);
}
