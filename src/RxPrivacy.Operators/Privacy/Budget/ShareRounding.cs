using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// Tells an overspent budget from the rounding of doubles: 1 − 0.18 is 0.8200000000000001, and is meant to fit beside 0.18.
/// <para>Guarantees: what <see cref="Grant"/> gives adds up with the earlier shares to at most 1, exactly.</para>
/// <para>The caller must: measure with the share that was granted, and not with the one that was asked for.</para>
/// </summary>
internal static class ShareRounding
{
    // The most by which one operation on doubles is off, when its result is below 1.
    private static readonly Fraction ErrorPerShare = new(1, 1L << 54);

    // Above all that rounding can cut from a share, and far below the least share.
    private static readonly Fraction Negligible = new(1, 1_000_000_000_000);

    /// <summary>Whether shares add up to at most 1, or would but for their rounding.</summary>
    public static bool Fit(IReadOnlyCollection<Fraction> shares)
    {
        if (Fraction.Sum(shares) <= 1)
            return true;

        var asDoubles = shares.Select(share => Fraction.Exactly(share.ToDouble()));
        return Fraction.Sum(asDoubles) <= 1 + (ErrorPerShare * shares.Count);
    }

    /// <summary>The share itself; or what is left, if it exceeds that by rounding alone; or else null.</summary>
    public static Fraction? Grant(IReadOnlyCollection<Fraction> earlier, Fraction share)
    {
        var left = 1 - Fraction.Sum(earlier);
        if (share <= left)
            return share;

        return left > 0 && Fit([.. earlier, share]) ? left : null;
    }

    /// <summary>Whether a share that was granted may stand for one that is asked for now.</summary>
    public static bool AreAlike(Fraction granted, Fraction asked) =>
        granted - asked <= Negligible && asked - granted <= Negligible;
}
