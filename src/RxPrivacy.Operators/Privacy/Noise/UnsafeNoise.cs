using RxPrivacy.Privacy.Noise;

namespace RxPrivacy;

/// <summary>Noise for tests. A pipeline that has it protects nobody.</summary>
public sealed class UnsafeNoise
{
    /// <param name="sourceFor">The noise of the pipeline's n-th subscription.</param>
    internal UnsafeNoise(Func<int, NoiseSource> sourceFor) => SourceFor = sourceFor;

    /// <summary>No noise: values are exact, while standard deviations and intervals are those of a real run.</summary>
    public static UnsafeNoise None { get; } = new(_ => NoiseSource.UnsafeNone());

    internal Func<int, NoiseSource> SourceFor { get; }

    /// <summary>Noise of the real distribution that is the same in every run.</summary>
    /// <param name="seed">Any number.</param>
    /// <returns>The noise, for <see cref="PrivacyPipeline{T}.UnsafeNoise"/>.</returns>
    public static UnsafeNoise Seeded(int seed) =>
        new(subscription => NoiseSource.UnsafeSeeded(((long)seed << 32) + subscription));
}
