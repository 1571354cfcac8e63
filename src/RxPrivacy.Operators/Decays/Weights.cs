namespace RxPrivacy.Decays;

/// <summary>A decay in ticks: the weight g(age) and its sums. Immutable, and equal when the weights are.</summary>
/// <param name="Horizon">Where the error keeps growing, the ticks over which it is planned and stated; otherwise 0.</param>
internal abstract record Weights(long Horizon = 0)
{
    /// <summary>Stands in for an age without end. No stream gets this old.</summary>
    public const long OldestAge = 1L << 44;

    /// <summary>A weight that has halved this many times is beyond the <see cref="Reach"/>.</summary>
    protected const int NegligibleHalvings = 20;

    /// <summary>The age from which the weight is 0 or below 2⁻²⁰; for weights that fall too slowly, the horizon.</summary>
    public abstract long Reach { get; }

    /// <summary>About how many of the latest ticks carry most of the weight.</summary>
    public virtual long Memory => Reach;

    /// <summary>Whether every weight is 0 or 1.</summary>
    public virtual bool IsFlat => false;

    /// <summary>The weight of one tick. The tick just closed has age 0.</summary>
    public virtual double At(long age) => Sum(age, 1);

    /// <summary>The weight of a block of ticks, the youngest of which has the given age.</summary>
    public abstract double Sum(long age, long span);

    /// <summary>No block of a span whose ticks have at least some age has a greater mean weight than this.</summary>
    public virtual double LargestMean(long age, long span) => Sum(age, span) / span;

    /// <summary>Σ (block's weight)^power over adjoining blocks, the first of which starts at the given age.</summary>
    public abstract double Powers(int power, long age, long span, long blocks);

    /// <summary>Σ over complete blocks of (block's weight)² / span, as a mean over time.</summary>
    public abstract double MeanEnergy(long span);

    /// <summary>The same with the open block counted too, by the weight of the ticks that it has so far.</summary>
    public double MeanEnergyWithOpenBlock(long span)
    {
        var overOneBlock = SquaredSums(span - 1);
        if (Horizon == 0)
            return MeanEnergy(span) + (overOneBlock / span / span);

        var overTheHorizon = (Horizon / span * overOneBlock) + SquaredSums(Horizon % span);
        return MeanEnergy(span) + (overTheHorizon / span / Horizon);
    }

    /// <summary>Σ term(n) over n = 1 … most, for smooth terms. Far out, a parabola through three stands for a run.</summary>
    protected static double SumOf(Func<long, double> term, long most)
    {
        var sum = 0.0;
        for (long first = 1, half; first <= most; first += (2 * half) + 1)
        {
            half = Math.Min(first / 8, (most - first) / 2);
            var middle = term(first + half);
            var bend = half == 0 ? 0 : (term(first) - (2 * middle) + term(first + (2 * half))) * (half + 1) / (6 * half);
            sum += ((2 * half) + 1) * (middle + bend);
        }

        return sum;
    }

    // Σ (weight of the latest n ticks)² over n = 1 … most.
    private double SquaredSums(long most) => SumOf(ticks => Math.Pow(Sum(age: 0, ticks), 2), most);
}
