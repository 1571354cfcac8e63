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

    /// <summary>Begins the noise of a new tree. A test's own source need not be able to.</summary>
    public virtual TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => throw new NotSupportedException();

    private sealed class Sampled(RandomBits bits) : NoiseSource
    {
        public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => new SampledTreeNoise(levels, lanes, bits);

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
        private readonly AbsentTree _tree = new();

        public override TreeNoise DrawAhead(LevelNoise[] levels, int lanes) => _tree;

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) =>
            _tree.Perturb(exact, noisy);
    }

    private sealed class AbsentTree : TreeNoise
    {
        public override void Open(int level, Span<double> residuals) => residuals.Clear();

        public override void Perturb(ReadOnlySpan<Int128> tick, Span<double> noisy)
        {
            for (var i = 0; i < tick.Length; i++)
                noisy[i] = (double)tick[i];
        }
    }
}
