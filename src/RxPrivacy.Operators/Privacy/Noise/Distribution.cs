using System.Numerics;

namespace RxPrivacy.Privacy.Noise;

/// <summary>A distribution of noise on the integers, symmetric about 0. Immutable.</summary>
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
