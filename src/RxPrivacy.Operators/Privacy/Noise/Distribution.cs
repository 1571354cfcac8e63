using System.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// A distribution of noise on the integers, symmetric about 0. Immutable.
/// <para>Guarantees: samples follow it exactly, and are independent. No floating-point number takes part in drawing them.</para>
/// <para>The caller must: use <see cref="SampleWide"/> unless it <see cref="IsNarrow"/>.</para>
/// </summary>
internal abstract class Distribution
{
    /// <summary>Laplace's b or the Gaussian's σ. For display and post-processing; the samplers do not read it.</summary>
    public abstract double Scale { get; }

    public abstract double Variance { get; }

    /// <summary>Whether <see cref="Sample"/> can be used in place of the slower <see cref="SampleWide"/>.</summary>
    public abstract bool IsNarrow { get; }

    public abstract long Sample(RandomBits bits);

    public abstract BigInteger SampleWide(RandomBits bits);
}
