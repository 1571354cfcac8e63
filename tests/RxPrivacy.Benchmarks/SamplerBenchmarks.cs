using BenchmarkDotNet.Attributes;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Benchmarks;

/// <summary>One sample, from the system's random bytes.</summary>
[Config(typeof(SteadyState))]
public class SamplerBenchmarks
{
    private readonly RandomBits _bits = RandomBits.Secure();
    private DiscreteLaplace _laplace;
    private DiscreteGaussian _gaussian;

    [Params(1, 3, 10_000, 10_000_000)]
    public long Scale { get; set; }

    [GlobalSetup]
    public void SetUp()
    {
        _laplace = new(Scale);
        _gaussian = new(Scale);
    }

    /// <summary>The textbook sampler, whose low bits give away the value that it hides.</summary>
    [Benchmark(Baseline = true)]
    public double FloatingPointLaplace()
    {
        var word = _bits.NextWord();

        // The top bit gives the sign, and the next 53 a number above 0 and up to 1.
        var uniform = ((word << 1 >> 11) + 1) / (double)(1L << 53);
        return Math.CopySign(Scale * Math.Log(uniform), (long)word);
    }

    [Benchmark]
    public long ExactLaplace() => _laplace.Sample(_bits);

    [Benchmark]
    public long ExactGaussian() => _gaussian.Sample(_bits);
}
