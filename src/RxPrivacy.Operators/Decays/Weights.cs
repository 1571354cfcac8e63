using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>A decay in ticks: the weight g(age) and its sums. Immutable, and equal when the weights are.</summary>
/// <param name="Horizon">Where the error keeps growing, the ticks over which it is planned and stated; otherwise 0.</param>
internal abstract record Weights(long Horizon = 0)
{
    /// <summary>The age from which the weight is 0 or below 2⁻²⁰; for weights that fall too slowly, the horizon.</summary>
    public abstract long Reach { get; }

    /// <summary>About how many of the latest ticks carry most of the weight.</summary>
    public virtual long Memory => Reach;

    /// <summary>Whether every weight is 0 or 1.</summary>
    public virtual bool IsFlat => false;

    public virtual double At(long age) => Sum(age, 1);

    /// <summary>The weight of a block of ticks, the youngest of which has the given age.</summary>
    public abstract double Sum(long age, long span);

    /// <summary>Σ (block's weight)^power over adjoining blocks, the first of which starts at the given age.</summary>
    public abstract double Powers(int power, long age, long span, long blocks);

    /// <summary>Σ over complete blocks of (block's weight)² / span, as a mean over time.</summary>
    public abstract double MeanEnergy(long span);
}

/// <summary>Weight 1 for ever.</summary>
internal sealed record TotalWeights(long Horizon) : Weights(Horizon)
{
    public override long Reach => Horizon;

    public override bool IsFlat => true;

    public override double Sum(long age, long span) => span;

    public override double Powers(int power, long age, long span, long blocks) => blocks * Special.WholePower(span, power);

    public override double MeanEnergy(long span)
    {
        // The mean of span · ⌊t / span⌋ over t = 1 … horizon.
        double blocks = Horizon / span;
        return span * ((span * blocks * (blocks - 1) / 2) + (blocks * ((Horizon % span) + 1))) / Horizon;
    }
}

/// <summary>Weight 1 for the latest ticks.</summary>
internal sealed record WindowWeights(long Length) : Weights
{
    public override long Reach => Length;

    public override bool IsFlat => true;

    public override double Sum(long age, long span) => Math.Clamp(Length - age, 0, span);

    public override double Powers(int power, long age, long span, long blocks)
    {
        var inside = Math.Clamp((Length - age) / span, 0, blocks);
        var partlyInside = inside < blocks ? Sum(age + (inside * span), span) : 0;
        return (inside * Special.WholePower(span, power)) + Special.WholePower(partlyInside, power);
    }

    public override double MeanEnergy(long span)
    {
        double edge = Math.Min(span, Length);
        return Length - edge + (edge * (edge + 1) * ((2 * edge) + 1) / 6 / span / span);
    }
}
