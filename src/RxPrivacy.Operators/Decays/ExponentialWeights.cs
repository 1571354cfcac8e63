using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight exp(−rate · age).</summary>
internal sealed record ExponentialWeights(double Rate) : Weights
{
    public override long Reach => AgeAtExponent(NegligibleHalvings * Math.Log(2));

    public override long Memory => AgeAtExponent(2);

    /// <summary>Σ exp(−rate · k) over k = 0 … count − 1.</summary>
    public static double Series(double rate, long count)
    {
        if (rate == 0 || count == 0)
            return count;

        return Special.ExpMinusOne(-rate * count) / Special.ExpMinusOne(-rate);
    }

    public override double At(long age) => Math.Exp(-Rate * age);

    public override double Sum(long age, long span) => At(age) * Series(Rate, span);

    public override double Powers(int power, long age, long span, long blocks)
    {
        var firstBlock = Math.Pow(Sum(age, span), power);
        return firstBlock * Series(Rate * span * power, blocks);
    }

    public override double MeanEnergy(long span)
    {
        var meanWeight = Series(Rate, span) / span;
        return Math.Pow(meanWeight, 2) / -Special.ExpMinusOne(-2 * Rate);
    }

    // The first age at which the weight is down to exp(−exponent).
    private long AgeAtExponent(double exponent) => (long)Math.Clamp(Math.Ceiling(exponent / Rate), 1, OldestAge);
}
