using RxPrivacy.Decays;
using RxPrivacy.Numerics;

namespace RxPrivacy.Planning;

/// <summary>
/// The packing argument of <i>Private Sums on Decayed Streams</i>, with its constants. Take an empty stream, and one with
/// a unit in each of the last D steps: their sums differ by G(D), the sum of the first D weights.
/// A mechanism whose error stays below G(D) / 2 with probability 1 − γ tells the two apart, which privacy forbids
/// while e^(εD) · γ + δ · (e^(εD) − 1) / (e^ε − 1) &lt; 1 − γ.
/// </summary>
internal static class LowerBound
{
    /// <summary>
    /// The margin that no private mechanism can stay below at this confidence, in units of one neighbour's effect.
    /// </summary>
    public static double Margin(Weights view, double epsilon, double delta, double confidence)
    {
        // The inequality, solved for D, holds below this limit.
        var leak = delta / Special.ExpMinusOne(epsilon);
        var limit = Math.Log((confidence + leak) / (1 - confidence + leak)) / epsilon;

        var longestStream = view.Horizon > 0 ? view.Horizon : Weights.OldestAge;
        var steps = (long)Math.Clamp(Math.Ceiling(limit) - 1, 0, longestStream);
        return view.Sum(0, steps) / 2;
    }
}
