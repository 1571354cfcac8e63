using System.Numerics;
using System.Runtime.CompilerServices;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// The geometric distribution with P(v ≥ k) = exp(−k / 8), drawn exactly: v is the number of those probabilities that a
/// uniform number in [0, 1) lies below. Its first 32 binary digits nearly always settle that, and more are drawn if not.
/// </summary>
internal static class Eighths
{
    // Up to here the probabilities are more than 1/256 apart, so a first byte leaves at most one of them in doubt.
    private const int Tabled = 24;

    private static readonly uint[] Next = [.. Enumerable.Range(1, Tabled + 1).Select(k => (uint)Digits(k, 32))];
    private static readonly byte[] Passed = [.. Enumerable.Range(0, 256).Select(first => (byte)Next.Take(Tabled).Count(digits => digits >> 24 > first))];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Sample(RandomBits bits)
    {
        // The distribution has no memory: past the table, the rest is a fresh draw.
        for (var before = 0L; ; before += Tabled)
        {
            var uniform = bits.NextHalfWord();
            int k = Passed[uniform >> 24];
            k += uniform == Next[k] ? BreakTie(bits, k + 1, uniform) : (int)(((ulong)uniform - Next[k]) >> 63);
            if (k < Tabled)
                return before + k;
        }
    }

    /// <summary>⌊exp(−k / 8) · 2^count⌋. Successive partial sums of its series lie on either side of it.</summary>
    public static BigInteger Digits(int k, int count)
    {
        BigInteger sum = 1, denominator = 1, power = 1, last = -1;
        for (var term = 1; ; term++)
        {
            power *= -k;
            (sum, denominator) = ((sum * 8 * term) + power, denominator * 8 * term);
            var digits = (sum << count) / denominator;
            if (digits == last && digits > 0)
                return digits;

            last = digits;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int BreakTie(RandomBits bits, int k, BigInteger uniform)
    {
        for (var count = 64; ; count += 32)
        {
            uniform = (uniform << 32) | bits.NextHalfWord();
            if (Digits(k, count) is var digits && uniform != digits)
                return uniform < digits ? 1 : 0;
        }
    }
}
