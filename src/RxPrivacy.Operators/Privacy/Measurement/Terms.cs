using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// What one measurement may spend, and how far one protected unit can move the integers that it is given.
/// <para>Guarantees: a counter that <see cref="Start"/> returns spends no more than the allowance, whatever was planned.</para>
/// <para>The caller must: feed the counter within the sensitivity, and give each tick to only one counter of these terms.</para>
/// </summary>
internal readonly record struct Terms(Allowance Allowance, Sensitivity Sensitivity)
{
    /// <summary>Terms with an ε and no δ.</summary>
    public static Terms Pure(Fraction epsilon, Sensitivity sensitivity) =>
        new(new Allowance(epsilon, IsConcentrated: false), sensitivity);

    public Counter Start(ICounterPlan plan, int lanes, NoiseSource noise)
    {
        if (plan.Calibration.Terms != this)
            throw new InvalidOperationException("The noise of this plan was scaled to other terms.");

        return plan.Calibration.Start(lanes, noise, plan.NewEstimator(lanes));
    }
}
