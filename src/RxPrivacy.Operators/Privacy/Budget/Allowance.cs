using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// What one measurement may spend: an ε, or a ρ of zero-concentrated privacy when the pipeline has a δ.
/// <para>Guarantees: measurements that keep to the allowances of shares adding up to 1 are together (ε, δ)-private. Whatever is
/// rounded is rounded toward less.</para>
/// <para>The caller must: hand out no more than the whole of an allowance, in parts.</para>
/// </summary>
/// <param name="Amount">The ε or the ρ. Amounts of one kind add up.</param>
/// <param name="IsConcentrated">Whether the amount is a ρ.</param>
internal readonly record struct Allowance(Fraction Amount, bool IsConcentrated)
{
    // Far above the rounding in working out a ρ.
    private const double Margin = 1 - 1e-9;

    /// <summary>The ε that a mechanism with Laplace noise may use: ε-privacy is ε²/2-zCDP (Bun and Steinke, 2016).</summary>
    public Fraction Epsilon => IsConcentrated ? JustBelowRoot(Amount * 2) : Amount;

    /// <summary>
    /// A metric's part of the pipeline's budget. One that selects keys keeps half of its part of δ for its threshold, and
    /// pays for that in ρ. At a fixed order ρ is concave in δ, so any mix of the two kinds of metric fits the whole.
    /// </summary>
    public static Allowance Of(PipelineSpec pipeline, Fraction share, bool selectsKeys)
    {
        if (pipeline.Delta == 0)
            return new(Fraction.FromDouble(pipeline.Epsilon) * share, IsConcentrated: false);

        var orderLessOne = BestOrderLessOne(pipeline.Epsilon, pipeline.Delta);
        var delta = selectsKeys ? pipeline.Delta / 2 : pipeline.Delta;
        var rho = Rho(pipeline.Epsilon, delta, orderLessOne);
        Require.That(rho > 0, "delta", "delta is too large beside epsilon to select keys. Lower delta, or list the keys.");
        return new(Fraction.Exactly(rho * Margin) * share, IsConcentrated: true);
    }

    public static Allowance operator *(Allowance allowance, Fraction part) => allowance with { Amount = allowance.Amount * part };

    private static Fraction JustBelowRoot(Fraction square)
    {
        const long Precision = 1L << 60;
        var scaledRoot = (square * Precision * Precision).CeilingOfRoot();
        return new Fraction(scaledRoot - 1, Precision);
    }

    // ρ-zCDP gives (ε, δ) with δ = exp((α − 1)(αρ − ε)) · (1 − 1/α)^α / (α − 1) at every order α > 1
    // (Canonne, Kamath and Steinke, 2020, Corollary 13). This is that, solved for ρ.
    private static double Rho(double epsilon, double delta, double orderLessOne)
    {
        var order = orderLessOne + 1;
        var exponent = Math.Log(delta * orderLessOne) + (order * Special.LogOnePlus(1 / orderLessOne));
        return (epsilon + (exponent / orderLessOne)) / order;
    }

    // Any order is sound. The best is where ρ stops rising, which is sought on a logarithmic scale.
    private static double BestOrderLessOne(double epsilon, double delta)
    {
        double RhoAt(double logarithm) => Rho(epsilon, delta, Math.Exp(logarithm));
        return Math.Exp(Special.Bisect(-12, 30, x => RhoAt(x + 1e-4) < RhoAt(x - 1e-4), rounds: 24));
    }
}
