using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// What one measurement may spend, and how far one protected unit can move the integers that it is given.
/// <para>Guarantees: a counter that <see cref="Start"/> returns spends no more than the allowance, whatever was planned.</para>
/// <para>The caller must: feed the counter within the sensitivity, give each tick to only one counter of these terms, and load
/// a counter's saved state only under the plan that it began with.</para>
/// </summary>
internal readonly record struct Terms(Allowance Allowance, Sensitivity Sensitivity)
{
    /// <summary>Terms with an ε and no δ.</summary>
    public static Terms Pure(Fraction epsilon, Sensitivity sensitivity) =>
        new(new Allowance(epsilon, IsConcentrated: false), sensitivity);

    public Counter Start(ICounterPlan plan, int lanes, NoiseSource noise)
    {
        var calibration = plan.Calibration;
        var isProved = calibration
            is TreeCalibration or AheadCalibration or KernelCalibration or ExponentialCalibration or BandCalibration;
        if (!isProved)
            throw new InvalidOperationException("No proof covers this way of measuring.");

        if (calibration.Terms != this)
            throw new InvalidOperationException("The noise of this plan was scaled to other terms.");

        return calibration.Start(lanes, noise, plan.NewEstimator(lanes));
    }
}
