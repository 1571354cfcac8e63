using RxPrivacy.Numerics;

namespace RxPrivacy.Decays;

/// <summary>Weight (age + 1)^(−exponent).</summary>
internal sealed record PolynomialWeights(double Exponent, long Horizon) : Weights(Horizon)
{
    // Terms are added one by one up to here. Further out the sums are smooth enough to integrate.
    private const int Near = 32;

    public override long Reach => (long)Math.Clamp(Math.Pow(2, 20 / Exponent), 1, Horizon);

    // Where the weight has fallen to a hundredth.
    public override long Memory => (long)Math.Clamp(Math.Ceiling(Math.Pow(100, 1 / Exponent)), 1, Horizon);

    public override double At(long age) => Math.Pow(age + 1.0, -Exponent);

    public override double Sum(long age, long span)
    {
        var sum = 0.0;
        for (; span > 0 && (age < Near || span == 1); (age, span) = (age + 1, span - 1))
            sum += At(age);

        return sum + Smooth(Exponent, age + 1.0, span);
    }

    public override double Powers(int power, long age, long span, long blocks)
    {
        var (sum, near) = (0.0, Math.Min(blocks, Near));
        for (var block = 0; block < near; block++)
            sum += Math.Pow(Sum(age + (block * span), span), power);

        // A far block weighs span times the weight at its middle.
        var middle = ((age + ((span + 1) / 2.0)) / span) + near;
        return sum + (Math.Pow(span, power * (1 - Exponent)) * Smooth(power * Exponent, middle, blocks - near));
    }

    public override double MeanEnergy(long span)
    {
        // A block whose youngest tick has age a exists from time a + span on. Far ages are sampled.
        var (sum, ages) = (0.0, Horizon - span + 1);
        for (long age = 0, width = 1; age < ages; age += width)
        {
            width = Math.Min(1 + (age / Near), ages - age);
            var middle = age + (width / 2);
            sum += width * Math.Pow(Sum(middle, span) / span, 2) * (ages - middle) / Horizon;
        }

        return sum;
    }

    /// <summary>
    /// Exponentials whose weighted sum is within one part in a million of this decay for 10¹⁰ ticks, or within 10⁻¹² of
    /// it once it is that small. They come from the trapezoid rule on x^(−c) · Γ(c) = ∫ exp(cu − x·eᵘ) du.
    /// </summary>
    public (double Rate, double Weight)[] AsExponentials()
    {
        var c = Exponent;

        // From here on, every age but 0 weighs less than 10⁻¹².
        if (c > 40)
            return [(Math.Min(c, 1000) * Math.Log(2), 1)];

        var step = Math.Min(0.5, 0.7 / Math.Sqrt(c));
        var oldest = Math.Min(Math.Log(1e10), 28 / c);
        var lowest = -oldest - (15 / (c + 1));
        var count = (int)Math.Ceiling((Math.Log(20 + (3 * c)) - lowest) / step);
        var terms = Enumerable.Range(0, count + 1).Select(i => lowest + (i * step))
            .Select(u => (Rate: Math.Exp(u), Weight: Math.Exp((c * u) - Math.Exp(u))))

            // All slower rates form a geometric series, and are merged into one term at their mean rate.
            .Append((
                Rate: Math.Exp(lowest) * Special.ExpMinusOne(c * step) / Special.ExpMinusOne((c + 1) * step),
                Weight: Math.Exp(c * lowest) / Special.ExpMinusOne(Math.Max(c, 1e-200) * step)))
            .ToArray();
        var total = terms.Sum(term => term.Weight);
        return [.. terms.Select(term => (term.Rate, term.Weight / total))];
    }

    // Σ (first + k)^(−c) over k < count, by the Euler-Maclaurin formula about the midpoints.
    private static double Smooth(double c, double first, long count)
    {
        var (from, to) = (first - 0.5, first - 0.5 + count);
        var edge = Math.Pow(from, -c);
        if (count == 0 || edge == 0)
            return 0;

        var growth = Special.LogOnePlus(count / from);
        var integral = from * edge * (c == 1 ? growth : Special.ExpMinusOne((1 - c) * growth) / (1 - c));
        return integral + (c / 24 * (Math.Pow(to, -c - 1) - (edge / from)));
    }
}
