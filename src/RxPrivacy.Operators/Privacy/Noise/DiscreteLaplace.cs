using System.Numerics;
using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// P(z) ∝ exp(−|z| / b) (Canonne, Kamath and Steinke, 2020, Algorithm 2, with a finer quotient).
/// <para>Guarantees: exactly that distribution, for a b no smaller than the scale given. Added to integers whose ℓ1 sensitivity
/// is Δ, it gives (Δ / b)-differential privacy.</para>
/// <para>The caller must: give a scale above 0.</para>
/// </summary>
internal sealed class DiscreteLaplace : Distribution
{
    // b = _numerator / 2^_shift, and the numerator is a multiple of 8.
    private readonly BigInteger _numerator;
    private readonly long _narrowNumerator;
    private readonly int _shift;

    /// <summary>Takes the scale up to the next number with 24 significant bits. A whole scale stays as it is.</summary>
    public DiscreteLaplace(Fraction scale)
    {
        var wholeBits = scale.Numerator.GetBitLength() - scale.Denominator.GetBitLength();
        var fractionBits = (int)Math.Clamp(24 - wholeBits, 0, 59);
        var roundedUp = (scale * (1L << fractionBits)).Ceiling();
        _numerator = roundedUp << 3;
        _shift = fractionBits + 3;
        IsNarrow = _numerator < 1L << 56;
        _narrowNumerator = IsNarrow ? (long)_numerator : 0;
        Scale = Math.ScaleB((double)_numerator, -_shift);
        Variance = 2 * Math.Exp(-1 / Scale) / Math.Pow(Special.ExpMinusOne(-1 / Scale), 2);
    }

    public override double Scale { get; }

    public override double Variance { get; }

    public override bool IsNarrow { get; }

    // A value too large for a long throws. That has a chance below exp(−1000), whatever the data.
    public override long Sample(RandomBits bits) => _narrowNumerator < Coins.NarrowLimit
        ? Draw(bits, _narrowNumerator)
        : checked((long)Draw<Int128>(bits, _narrowNumerator));

    public override BigInteger SampleWide(RandomBits bits) => Draw(bits, _numerator);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Below<T>(RandomBits bits, T bound)
        where T : IBinaryInteger<T> =>
        typeof(T) != typeof(BigInteger)
            ? T.CreateTruncating(bits.Below(long.CreateTruncating(bound)))
            : T.CreateChecked(bits.Below(BigInteger.CreateChecked(bound)));

    private T Draw<T>(RandomBits bits, T t)
        where T : IBinaryInteger<T>
    {
        while (true)
        {
            // x is geometric with ratio exp(−1 / t): first its remainder by t / 8, then its quotient.
            var eighth = t >> 3;
            var remainder = Below(bits, eighth);
            if (!Coins.ExpOfFraction(bits, remainder, t))
                continue;

            var quotient = T.CreateTruncating(Eighths.Sample(bits));
            var x = checked(remainder + (eighth * quotient));

            // Zero would come up under both signs, so −0 is thrown away. The sign is a number, 0 or 1, to spare a branch.
            var size = x >> _shift;
            var negative = T.CreateTruncating(bits.NextByte() & 1);
            if (size >= negative)
                return size - ((size + size) * negative);
        }
    }
}
