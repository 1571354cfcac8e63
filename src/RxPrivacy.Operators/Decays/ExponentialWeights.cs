using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight exp(−rate · age).</summary>
internal sealed record ExponentialWeights(double Rate) : Weights
{
    public override long Reach => Ticks(20 * Math.Log(2));

    public override long Memory => Ticks(2);

    /// <summary>Σ exp(−rate · k) over k = 0 … count − 1.</summary>
    public static double Series(double rate, long count) =>
        rate == 0 || count == 0 ? count : Special.ExpMinusOne(-rate * count) / Special.ExpMinusOne(-rate);

    public override double At(long age) => Math.Exp(-Rate * age);

    public override double Sum(long age, long span) => At(age) * Series(Rate, span);

    public override double Powers(int power, long age, long span, long blocks) => Math.Pow(Sum(age, span), power) * Series(Rate * span * power, blocks);

    public override double MeanEnergy(long span) => Math.Pow(Series(Rate, span) / span, 2) / -Special.ExpMinusOne(-2 * Rate);

    private long Ticks(double decay) => (long)Math.Clamp(Math.Ceiling(decay / Rate), 1, 1L << 44);
}
