using RxPrivacy.Guards;

namespace RxPrivacy;

/// <summary>How a metric is measured. <see cref="Auto"/> is the accurate choice; the other is there for comparison.</summary>
public sealed class Mechanism
{
    private Mechanism(bool isDyadic, double? beta)
    {
        IsDyadic = isDyadic;
        Beta = beta;
    }

    /// <summary>A tree planned for the decay when δ is 0, and correlated Gaussian noise otherwise.</summary>
    public static Mechanism Auto { get; } = new(isDyadic: false, beta: null);

    /// <summary>The same with no noise drawn ahead, for comparison.</summary>
    internal static Mechanism PlainTree { get; } = new(isDyadic: false, beta: null);

    internal bool IsDyadic { get; }

    internal double? Beta { get; }

    /// <summary>
    /// The algorithm that <i>Private Sums on Decayed Streams</i> gives for the decay, with its errors corrected.
    /// </summary>
    /// <param name="beta">
    /// For a polynomial or custom decay, the relative error allowed, from 0.01 to 0.99 (0.5 unless given): the result is
    /// biased, between 1 − β times the true sum and the true sum. For several windows, the exponent that divides ε among
    /// the levels, above 1 and up to 4 (1.5 unless given). Other decays take none.
    /// </param>
    /// <returns>The mechanism, to pass along with a share of the budget.</returns>
    public static Mechanism Dyadic(double? beta = null)
    {
        Require.That(
            beta is null or (>= 0.01 and <= 0.99) or (> 1 and <= 4),
            nameof(beta),
            "beta must be from 0.01 to 0.99 for a polynomial, or above 1 and up to 4 for several windows.");
        return new(isDyadic: true, beta);
    }

    /// <inheritdoc/>
    public override string ToString()
    {
        if (!IsDyadic)
            return "auto";

        return Beta is null ? "dyadic" : FormattableString.Invariant($"dyadic, beta {Beta}");
    }
}
