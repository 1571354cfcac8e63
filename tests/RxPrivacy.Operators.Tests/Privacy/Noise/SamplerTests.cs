using System.Numerics;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Privacy.Noise;

/// <summary>With this many samples, the tests of fit catch a scale that is off by 2%.</summary>
public sealed class SamplerTests
{
    private const int Samples = 400_000;

    [Theory]
    [InlineData(1, 4)]
    [InlineData(1, 1)]
    [InlineData(10, 3)]
    [InlineData(25, 1)]
    public void Laplace_GivesEachIntegerItsProbability(long numerator, long denominator)
    {
        var laplace = new DiscreteLaplace(new Fraction(numerator, denominator));
        var bits = RandomBits.UnsafeSeeded(numerator);

        double Weight(long z) => Math.Exp(-Math.Abs(z) * denominator / (double)numerator);
        Assert.InRange(Misfit(() => laplace.Sample(bits), Weight), -4, 4);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(40)]
    public void Gaussian_GivesEachIntegerItsProbability(int sigma)
    {
        var gaussian = new DiscreteGaussian(sigma);
        var bits = RandomBits.UnsafeSeeded(sigma);

        Assert.InRange(Misfit(() => gaussian.Sample(bits), z => Math.Exp(-z * z / (2.0 * sigma * sigma))), -4, 4);
    }

    [Fact]
    public void ScaleOffByTwoPercent_FailsTheTestOfFit()
    {
        var laplace = new DiscreteLaplace(new Fraction(98, 100));
        var bits = RandomBits.UnsafeSeeded(1);

        Assert.True(Misfit(() => laplace.Sample(bits), z => Math.Exp(-Math.Abs(z))) > 8);
    }

    // These scales take the paths for 64 bits, 128 bits and unbounded integers.
    [Theory]
    [InlineData(12)]
    [InlineData(21)]
    [InlineData(23)]
    [InlineData(30)]
    [InlineData(52)]
    [InlineData(90)]
    public void LargeScales_HaveTheRightTails_AndUniformLowBits(int power)
    {
        const int Count = 60_000;
        var scale = (BigInteger.One << power) + 1;
        (Distribution, Func<double, double>)[] cases =
        [
            (new DiscreteLaplace(new Fraction(scale, 1)), x => Math.Exp(-x)),
            (new DiscreteGaussian(scale), x => 2 * Special.NormalTail(x)),
        ];
        foreach (var (noise, beyond) in cases)
        {
            var bits = RandomBits.UnsafeSeeded(power);
            var samples = Enumerable.Range(0, Count)
                .Select(_ => noise.IsNarrow ? noise.Sample(bits) : noise.SampleWide(bits))
                .ToArray();

            foreach (var x in (double[])[0.1, 0.5, 1, 1.5, 2, 3])
                AssertShare(beyond(x), samples.Count(z => Math.Abs((double)z) > x * noise.Scale), Count);
            AssertShare(0.5, samples.Count(z => z < 0), Count);
            AssertShare(1 / 8.0, samples.Count(z => z % 8 == 0), Count);
        }
    }

    [Fact]
    public void LaplaceScale_IsNeverRoundedTowardLessNoise()
    {
        var random = new Random(1);
        for (var round = 0; round < 2000; round++)
        {
            var numerator = random.NextInt64(1, 1L << random.Next(1, 50));
            var denominator = random.NextInt64(1, 1L << random.Next(1, 20));
            var wanted = new Fraction(numerator, denominator);
            var used = Fraction.Exactly(new DiscreteLaplace(wanted).Scale);
            Assert.True(used >= wanted && used <= wanted * new Fraction(1_000_001, 1_000_000), $"{wanted} became {used}.");
        }
    }

    [Fact]
    public void GaussianScale_IsNeverRoundedTowardLessNoise()
    {
        var random = new Random(2);
        for (var round = 0; round < 500; round++)
        {
            Fraction squared = random.NextInt64(1, 1L << random.Next(1, 60));
            var rho = new Fraction(random.Next(1, 1 << 20), random.Next(1, 1 << 20));
            var (noise, gain) = DiscreteGaussian.For(squared, rho);
            var spent = squared * gain * gain / (Fraction.Exactly(noise.Scale) * Fraction.Exactly(noise.Scale) * 2);
            Assert.True(spent <= rho && spent >= rho * new Fraction(999, 1000), $"{rho} became {spent}.");
        }
    }

    [Theory]
    [InlineData(0, 7)]
    [InlineData(1, 3)]
    [InlineData(255, 256)]
    [InlineData(5, 7)]
    [InlineData(7, 7)]
    public void RatioCoin_OverEveryTwoBytes_ShowsHeadsAtItsRatio(long a, long b)
    {
        var heads = 0;
        for (var digits = 0; digits < 1 << 16; digits++)
        {
            byte[] bytes = [(byte)(digits >> 8), (byte)digits, .. Enumerable.Repeat((byte)255, 14)];
            heads += Coins.Ratio(new RandomBits(buffer => bytes.CopyTo(buffer, 0), bytes.Length), a, b) ? 1 : 0;
        }

        Assert.Equal((a << 16) / b, heads);
    }

    [Fact]
    public void Eighths_ChangeExactlyAtEachProbability_AndATieDrawsMoreDigits()
    {
        static long Given(params uint[] digits)
        {
            Queue<uint> left = new([.. digits, uint.MaxValue]);
            return Eighths.Sample(new RandomBits(buffer => BitConverter.TryWriteBytes(buffer, left.Dequeue()), 4));
        }

        for (var k = 1; k <= 24; k++)
        {
            var digits = Eighths.Digits(k, 96);
            var first = (uint)(digits >> 64);
            var second = (uint)((digits >> 32) & uint.MaxValue);
            var third = (uint)(digits & uint.MaxValue);
            Assert.Equal(Math.Exp(-k / 8.0), Math.ScaleB((double)digits, -96), 1e-15);
            Assert.Equal([k, k, k], [Given(first - 1), Given(first, second - 1), Given(first, second, third - 1)]);
            Assert.Equal([k - 1, k - 1, k - 1], [Given(first + 1), Given(first, second + 1), Given(first, second, third + 1)]);
        }

        for (var uniform = 1L << 28; uniform < 1L << 32; uniform += (1 << 24) - 1)
            Assert.Equal(Math.Floor(-8 * Math.Log(Math.ScaleB(uniform, -32))), Given((uint)uniform));
        Assert.Equal(48 + 5, Given(0, 0, 1u << 31));
    }

    [Fact]
    public void SecureSources_ShareNoNoise()
    {
        var (one, other) = (new double[64], new double[64]);
        NoiseSource.Secure().Perturb(new Int128[64], new DiscreteLaplace(1_000_000_000_000), one);
        NoiseSource.Secure().Perturb(new Int128[64], new DiscreteLaplace(1_000_000_000_000), other);

        Assert.Equal(128, one.Union(other).Count());
    }

    private static void AssertShare(double expected, int hits, int count) =>
        Assert.Equal(expected, (double)hits / count, 4.5 * Math.Sqrt(expected * (1 - expected) / count));

    // Pearson's χ², as a normal deviate (Wilson and Hilferty). Rare values share one cell.
    private static double Misfit(Func<long> sample, Func<long, double> weight)
    {
        const int Reach = 2000;
        var counts = new int[(2 * Reach) + 1];
        for (var i = 0; i < Samples; i++)
            counts[sample() + Reach]++;

        var total = counts.Select((_, i) => weight(i - Reach)).Sum();
        var cells = counts.Select((count, i) => (Place: i, Count: count, Expected: Samples * weight(i - Reach) / total))
            .GroupBy(cell => cell.Expected < 20 ? -1 : cell.Place)
            .Select(group => Math.Pow(group.Sum(cell => cell.Count - cell.Expected), 2) / group.Sum(cell => cell.Expected))
            .ToArray();
        var spread = 2.0 / 9 / (cells.Length - 1);
        return (Math.Cbrt(cells.Sum() / (cells.Length - 1)) - 1 + spread) / Math.Sqrt(spread);
    }
}
