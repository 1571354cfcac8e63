using System.Numerics;
using System.Runtime.CompilerServices;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// The geometric distribution with P(v ≥ k) = exp(−k / 8): v is the number of those probabilities that a uniform number in
/// [0, 1) lies below.
/// <para>Guarantees: exactly that distribution. The number's first 32 binary digits nearly always settle v, and more are drawn
/// if they do not.</para>
/// <para>The caller must: give uniform bits.</para>
/// </summary>
internal static class Eighths
{
    // Up to here the probabilities are more than 1/256 apart, so a first byte leaves at most one of them in doubt.
    private const int Tabled = 24;

    // At place k, the first 32 binary digits of P(v ≥ k + 1).
    private static readonly uint[] Next = [.. Enumerable.Range(1, Tabled + 1).Select(k => (uint)Digits(k, 32))];

    // By the first byte of a number, how many of the tabled probabilities it surely lies below.
    private static readonly byte[] Passed = [.. Enumerable.Range(0, 256).Select(CountAbove)];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static long Sample(RandomBits bits)
    {
        // The distribution has no memory: past the table, the rest is a fresh draw.
        for (var before = 0L; ; before += Tabled)
        {
            var uniform = bits.NextHalfWord();
            int k = Passed[uniform >> 24];

            // 1 if it is below the next probability too: the sign bit of the difference, which spares a branch.
            var isBelowNext = (int)(((ulong)uniform - Next[k]) >> 63);
            k += uniform == Next[k] ? BreakTie(bits, k + 1, uniform) : isBelowNext;
            if (k < Tabled)
                return before + k;
        }
    }

    /// <summary>⌊exp(−k / 8) · 2^count⌋. Successive partial sums of its series lie on either side of it.</summary>
    public static BigInteger Digits(int k, int count)
    {
        // The partial sum is numerator / denominator, and its last term is power / denominator.
        var numerator = BigInteger.One;
        var denominator = BigInteger.One;
        var power = BigInteger.One;
        var previous = BigInteger.MinusOne;
        for (var term = 1; ; term++)
        {
            power *= -k;
            numerator = (numerator * 8 * term) + power;
            denominator *= 8 * term;
            var digits = (numerator << count) / denominator;
            if (digits == previous && digits > 0)
                return digits;

            previous = digits;
        }
    }

    private static byte CountAbove(int firstByte) => (byte)Next.Take(Tabled).Count(digits => digits >> 24 > firstByte);

    // 1 if the number, whose digits so far are those of P(v ≥ k), lies below that.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int BreakTie(RandomBits bits, int k, BigInteger uniform)
    {
        for (var count = 64; ; count += 32)
        {
            uniform = (uniform << 32) | bits.NextHalfWord();
            var digits = Digits(k, count);
            if (uniform != digits)
                return uniform < digits ? 1 : 0;
        }
    }
}
