using System.Numerics;
using System.Runtime.CompilerServices;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// Biased coins, in integer arithmetic (Canonne, Kamath and Steinke, 2020, Algorithm 1).
/// <para>Guarantees: each is true with exactly the probability that it states.</para>
/// <para>The caller must: use a type with 14 bits to spare above each denominator, besides its sign, and 17 for
/// <see cref="Exp"/>.</para>
/// </summary>
internal static class Coins
{
    /// <summary>The denominators that a <see cref="long"/> can serve are below this.</summary>
    public const long NarrowLimit = 1L << 49;

    // Of the spare bits, 6 are for a factor below this, and 8 for a digit.
    private const long FirstFarCoin = 64;

    /// <summary>True with probability a / b, for 0 ≤ a ≤ b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Ratio<T>(RandomBits bits, T a, T b)
        where T : IBinaryInteger<T>
    {
        // A uniform number in [0, 1) is compared with a / b, one base-256 digit at a time, until the digits differ.
        while (true)
        {
            var digit = T.CreateTruncating(bits.NextByte());
            a = (a << 8) - (digit * b);

            // This is a ≤ 0 or a ≥ b, in one branch that the processor can predict.
            var isSettled = T.IsNegative((a - T.One) | (b - T.One - a));
            if (isSettled)
                return a > T.Zero;
        }
    }

    /// <summary>True with probability exp(−a / b), for 0 ≤ a ≤ b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool ExpOfFraction<T>(RandomBits bits, T a, T b)
        where T : IBinaryInteger<T>
    {
        // Coin k shows heads with probability x / k. The first tails falls on an odd k with probability exp(−x).
        var k = 1L;
        while (k < FirstFarCoin ? Ratio(bits, a, b * T.CreateTruncating(k)) : FarCoin(bits, a, b, k))
            k++;

        return long.IsOddInteger(k);
    }

    /// <summary>True with probability exp(−a / b), for any a ≥ 0: whole eighths first, then the rest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Exp<T>(RandomBits bits, T a, T b)
        where T : IBinaryInteger<T>
    {
        var (eighths, rest) = T.DivRem(checked(a * T.CreateTruncating(8)), b);
        var passesEighths = T.CreateTruncating(Eighths.Sample(bits)) >= eighths;
        return passesEighths && ExpOfFraction(bits, rest, b << 3);
    }

    // Two coins for one, where b · k might not fit.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool FarCoin<T>(RandomBits bits, T a, T b, long k)
        where T : IBinaryInteger<T> => bits.Below(k) == 0 && Ratio(bits, a, b);
}
