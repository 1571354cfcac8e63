using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Budget;

/// <summary>What one measurement may spend: an ε, or a ρ of zero-concentrated privacy when the pipeline has a δ.</summary>
/// <param name="Amount">The ε or the ρ. Amounts of one kind add up.</param>
/// <param name="IsConcentrated">Whether the amount is a ρ.</param>
internal readonly record struct Allowance(Fraction Amount, bool IsConcentrated)
{
    /// <summary>The ε that a mechanism with Laplace noise may use: ε-privacy is ε²/2-zCDP (Bun and Steinke, 2016).</summary>
    public Fraction Epsilon
    {
        get
        {
            const long Precision = 1L << 60;
            return IsConcentrated ? new Fraction((Amount * 2 * Precision * Precision).CeilingOfRoot() - 1, Precision) : Amount;
        }
    }

    /// <summary>
    /// A metric's part of the pipeline's budget. One that selects keys keeps half of its part of δ for its threshold, and
    /// pays for that in ρ. At a fixed order ρ is concave in δ, so any mix of the two kinds of metric fits the whole.
    /// </summary>
    public static Allowance Of(PipelineSpec pipeline, Fraction share, bool selectsKeys)
    {
        if (pipeline.Delta == 0)
            return new(Fraction.FromDouble(pipeline.Epsilon) * share, IsConcentrated: false);

        var order = BestOrder(pipeline.Epsilon, pipeline.Delta);
        var rho = Rho(pipeline.Epsilon, selectsKeys ? pipeline.Delta / 2 : pipeline.Delta, order);
        Require.That(rho > 0, "delta", "delta is too large beside epsilon to select keys. Lower delta, or list the keys.");

        // The margin is far above the rounding of the lines before.
        return new(Fraction.Exactly(rho * (1 - 1e-9)) * share, IsConcentrated: true);
    }

    public static Allowance operator *(Allowance allowance, Fraction part) => allowance with { Amount = allowance.Amount * part };

    // ρ-zCDP gives (ε, δ) with δ = exp((α − 1)(αρ − ε)) · (1 − 1/α)^α / (α − 1) at every order α > 1
    // (Canonne, Kamath and Steinke, 2020, Corollary 13). This is that, solved for ρ. Any α is sound.
    private static double Rho(double epsilon, double delta, double orderLessOne)
    {
        var order = orderLessOne + 1;
        return (epsilon + ((Math.Log(delta * orderLessOne) + (order * Special.LogOnePlus(1 / orderLessOne))) / orderLessOne)) / order;
    }

    private static double BestOrder(double epsilon, double delta) =>
        Math.Exp(Special.Bisect(-12, 30, x => Rho(epsilon, delta, Math.Exp(x + 1e-4)) < Rho(epsilon, delta, Math.Exp(x - 1e-4)), rounds: 24));
}
