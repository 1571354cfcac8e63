using RxPrivacy.Decays;
using RxPrivacy.Mechanisms.Dyadic;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Mechanisms;

public sealed class PaperTests
{
    private static readonly Terms OneEvent = Terms.Pure(epsilon: 1, Sensitivity.Single);

    [Fact]
    public void Figure2_WindowOfFourAtStepSeven_NodeByNode()
    {
        var window = new WindowWeights(4);
        var noise = new Marked();
        var plan = DyadicSum.Even(window, OneEvent);
        var counter = OneEvent.Start(plan, lanes: 1, noise);

        // Step i holds 2^(i − 1), so a node's sum spells the steps that it covers.
        for (var step = 0; step < 7; step++)
            counter.Step([1 << step]);
        Span<double> estimate = [0];
        counter.Estimate.Read(window, estimate);

        Assert.Equal(["1", "2", "12", "3", "4", "34", "1234", "5", "6", "56", "7"], noise.Nodes.Keys);
        var marks = noise.Nodes;
        Assert.Equal(0b1111000 + marks["1234"] - marks["12"] - marks["3"] + marks["56"] + marks["7"], estimate[0]);
        Assert.Equal([(1, 3), (2, 3), (4, 3)], plan.Levels.Select(level => (level.Span, level.Noise.Scale)));
    }

    [Theory]
    [InlineData(5)]
    [InlineData(1000)]
    [InlineData(1024)]
    public void WindowSum_ReadsAtMostTwoNodesALevel(int length)
    {
        var most = Enumerable.Range(1, 5000).Max(steps => DyadicSum.Nodes(steps, new WindowWeights(length)).Count());

        Assert.InRange(most, 2, (2 * Math.Ceiling(Math.Log2(length))) + 1);
    }

    [Fact]
    public void ExponentialSum_UsesTheExactSensitivity() =>
        Assert.Equal(6.38, Math.ScaleB(DyadicExponential.TotalWeight(new(-Math.Log(0.99))), -30), tolerance: 0.005);

    [Theory]
    [InlineData(1.1, 0.5)]
    [InlineData(0.3, 0.1)]
    [InlineData(4, 0.25)]
    public void Bands_HoldEveryAgeOnce_WithinBetaOfItsWeight(double exponent, double beta)
    {
        var decay = new PolynomialWeights(exponent, 65_536);
        var start = 0L;
        foreach (var band in DyadicBands.Layout(decay, beta).Chunk(3))
        {
            Assert.True(band[1] > start);
            var weight = Math.Pow(1 - beta, band[0]);
            Assert.All([start, band[1] - 1], age => Assert.InRange(weight / decay.At(age), 1 - beta - 1e-9, 1));
            start = band[1];
        }

        Assert.True(start > 1000);
    }

    [Fact]
    public void PolynomialSum_HasAVarianceThatStaysBounded()
    {
        var decay = new PolynomialWeights(1.1, 65_536);
        var bands = new DyadicBands(DyadicBands.Layout(decay, 0.5), 0.5, decay, OneEvent);
        double MeanAfter(long steps) => Enumerable.Range(0, 512).Average(i => bands.ErrorAt(steps + i, decay).Variance);

        Assert.InRange(MeanAfter(1_000_000_000) / MeanAfter(1_000_000), 0.9, 1.1);
    }

    /// <summary>Gives each node a noise value from which it can be told apart in any signed sum.</summary>
    private sealed class Marked : NoiseSource
    {
        public OrderedDictionary<string, double> Nodes { get; } = [];

        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy)
        {
            var sum = (int)exact[0];
            var mark = 1000 * Math.Pow(3, Nodes.Count);
            Nodes.Add(string.Concat(Enumerable.Range(1, 7).Where(step => (sum & (1 << (step - 1))) != 0)), mark);
            noisy[0] = sum + mark;
        }
    }
}
