using System.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// The one gate between exact data and everything that is published. Not safe to share between threads.
/// <para>Guarantees: from <see cref="Secure"/>, each integer comes out with a fresh sample added. The sum is exact, and only then
/// rounded to a double: rounding first would let the low bits tell.</para>
/// <para>The caller must: use the other two sources in tests alone.</para>
/// </summary>
internal abstract class NoiseSource
{
    public static NoiseSource Secure() => new Sampled(RandomBits.Secure());

    public static NoiseSource UnsafeSeeded(long seed) => new Sampled(RandomBits.UnsafeSeeded(seed));

    public static NoiseSource UnsafeNone() => new Absent();

    public abstract void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy);

    private sealed class Sampled(RandomBits bits) : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            if (!noise.IsNarrow)
            {
                for (var i = 0; i < exact.Length; i++)
                    noisy[i] = (double)((BigInteger)exact[i] + noise.SampleWide(bits));

                return;
            }

            for (var i = 0; i < exact.Length; i++)
            {
                var sum = exact[i] + noise.Sample(bits);

                // Most sums fit a long, which converts faster.
                noisy[i] = sum == (long)sum ? (long)sum : (double)sum;
            }
        }
    }

    private sealed class Absent : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            for (var i = 0; i < exact.Length; i++)
                noisy[i] = (double)exact[i];
        }
    }
}
