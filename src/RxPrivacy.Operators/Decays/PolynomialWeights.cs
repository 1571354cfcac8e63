using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight (age + 1)^(−exponent).</summary>
internal sealed record PolynomialWeights(double Exponent, long Horizon) : Weights(Horizon)
{
    // Terms are added one by one up to here. Further out the sums are smooth enough to integrate.
    private const int Near = 32;

    // With an exponent above this, every age but 0 weighs less than 10⁻¹².
    private const double SteepExponent = 40;

    public override long Reach => (long)Math.Clamp(Math.Pow(2, NegligibleHalvings / Exponent), 1, Horizon);

    // Where the weight has fallen to a hundredth.
    public override long Memory => (long)Math.Clamp(Math.Ceiling(Math.Pow(100, 1 / Exponent)), 1, Horizon);

    public override double At(long age) => Math.Pow(age + 1.0, -Exponent);

    public override double Sum(long age, long span)
    {
        var sum = 0.0;
        while (span > 0 && (age < Near || span == 1))
        {
            sum += At(age);
            age++;
            span--;
        }

        return sum + SmoothSum(Exponent, age + 1.0, span);
    }

    public override double Powers(int power, long age, long span, long blocks)
    {
        var sum = 0.0;
        var near = Math.Min(blocks, Near);
        for (var block = 0; block < near; block++)
            sum += Math.Pow(Sum(age + (block * span), span), power);

        // A far block weighs span times the weight at its middle.
        var middle = ((age + ((span + 1) / 2.0)) / span) + near;
        var scale = Math.Pow(span, power * (1 - Exponent));
        return sum + (scale * SmoothSum(power * Exponent, middle, blocks - near));
    }

    public override double MeanEnergy(long span)
    {
        // Within the horizon H, ⌊(H − a) / span⌋ blocks come to have a youngest tick of age a. That falls by one at the same
        // place in each span of ages, so the youngest span, which weighs most, is cut there. Further out its mean will do.
        var (blocks, place) = Math.DivRem(Horizon, span);
        if (blocks == 0)
            return 0;

        var young = (blocks * SumOf(n => Squared(n - 1), span)) - SumOf(n => Squared(place + n), span - 1 - place);
        var old = SumOf(n => Squared(span + n - 1) * (((Horizon - n + 1.5) / span) - 1.5), Horizon - (2 * span) + 1);
        return (young + old) / span / Horizon;

        double Squared(long age) => Math.Pow(Sum(age, span), 2);
    }

    /// <summary>
    /// Exponentials whose weighted sum is within one part in a million of this decay for 10¹⁰ ticks, or within 10⁻¹² of
    /// it once it is that small. They come from the trapezoid rule on x^(−c) · Γ(c) = ∫ exp(cu − x·eᵘ) du.
    /// </summary>
    public (double Rate, double Weight)[] AsExponentials()
    {
        var c = Exponent;
        if (c > SteepExponent)
            return [(Math.Min(c, 1000) * Math.Log(2), 1)];

        // The nodes u are the logarithms of the rates. The lowest serves the oldest age that matters: 10¹⁰, or the age
        // at which the weight is down to e⁻²⁸. Above the highest, the integrand has died away even at age 0.
        var step = Math.Min(0.5, 0.7 / Math.Sqrt(c));
        var logOfOldestAge = Math.Min(Math.Log(1e10), 28 / c);
        var lowest = -logOfOldestAge - (15 / (c + 1));
        var highest = Math.Log(20 + (3 * c));
        var lastNode = (int)Math.Ceiling((highest - lowest) / step);

        List<(double Rate, double Weight)> terms = [];
        for (var node = 0; node <= lastNode; node++)
        {
            var u = lowest + (node * step);
            var rate = Math.Exp(u);
            terms.Add((rate, Math.Exp((c * u) - rate)));
        }

        // All slower rates form a geometric series, and are merged into one term at their mean rate.
        var slowRate = Math.Exp(lowest) * Special.ExpMinusOne(c * step) / Special.ExpMinusOne((c + 1) * step);
        var slowWeight = Math.Exp(c * lowest) / Special.ExpMinusOne(Math.Max(c, 1e-200) * step);
        terms.Add((slowRate, slowWeight));

        // Age 0 is to weigh 1.
        var total = terms.Sum(term => term.Weight);
        return [.. terms.Select(term => (term.Rate, term.Weight / total))];
    }

    // Σ (first + k)^(−c) over k < count, by the Euler-Maclaurin formula about the midpoints.
    private static double SmoothSum(double c, double first, long count)
    {
        var from = first - 0.5;
        var to = from + count;
        var edge = Math.Pow(from, -c);
        if (count == 0 || edge == 0)
            return 0;

        var growth = Special.LogOnePlus(count / from);
        var relativeIntegral = c == 1 ? growth : Special.ExpMinusOne((1 - c) * growth) / (1 - c);
        var integral = from * edge * relativeIntegral;
        var correction = c / 24 * (Math.Pow(to, -c - 1) - (edge / from));
        return integral + correction;
    }
}
