using RxPrivacy.Evidence.Accuracy;
using RxPrivacy.Evidence.Sqlp;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>The targets of docs/accuracy.md, on the stated variances, and the tools that measure them.</summary>
public sealed class AccuracyTests
{
    [Fact]
    public void StatedVariances_MeetEveryTarget()
    {
        Scenario[] scenarios = [.. Scenario.Pure, .. Scenario.Gaussian];
        Assert.All(scenarios, scenario => Assert.InRange(scenario.StatedVariance, scenario.Target / 2, scenario.Target));
    }

    [Fact]
    public void LatenciesOnALogScale_AreWithinATenth_AndWithinTheirIntervals()
    {
        var (median, p95, coverage) = Latencies.Measure(perRoute: 24_000, isLog: true, windows: 5, UnsafeNoise.Seeded(2));

        Assert.InRange(Math.Max(median, p95), 0.001, 0.1);
        Assert.InRange(coverage, 0.95, 1);
    }

    [Fact]
    public void GaussianWindowsOfOtherLengths_MeetTheTarget() =>
        AssertBetweenLimitAndTarget(((int[])[1, 2, 3, 5, 7, 24, 60, 168, 1440, 3001]).Select(Scenario.GaussianWindow));

    [Fact]
    public void GaussianExponentialsOfOtherRates_MeetTheTarget() =>
        AssertBetweenLimitAndTarget(((double[])[0.1, 0.5, 0.8, 0.95, 0.9997]).Select(Scenario.GaussianExponential));

    [Fact]
    public void GaussianLimits_HaveTheirKnownValues()
    {
        Assert.Equal(7.15, GaussianLimits.Window(64), tolerance: 0.01);
        Assert.Equal(14.43, GaussianLimits.Window(1024), tolerance: 0.01);
        Assert.Equal(4.57, GaussianLimits.Exponential(0.99), tolerance: 0.01);
        Assert.Equal(8.19, GaussianLimits.Exponential(0.999), tolerance: 0.01);
        Assert.Equal(1.25 * (1 + 1.25) / 2, GaussianLimits.SquareRootFactorisation(2), 12);
    }

    [Fact]
    public void SimulatedWindow_MatchesTheClosedForms()
    {
        var scenario = Scenario.Pure.Single(scenario => scenario.Name == "window 64") with { Ticks = 1024 };
        var perStep = Math.E / Math.Pow(Math.E - 1, 2);
        (Method Method, double Expected)[] cases =
        [
            (Methods.Ours, scenario.StatedVariance),
            (Methods.NoiseOnEachStep, 128 * perStep),
            (Methods.RandomisedResponse, 64 * perStep),
        ];
        foreach (var (method, expected) in cases)
        {
            var measured = Simulation.Run(scenario, method, precision: 0.01).Variance;
            Assert.Equal(expected, measured.Mean, 4 * measured.StandardError);
        }
    }

    [Fact]
    public void SqlpWorkloadWithoutNoise_ErrsOnlyOnWithheldKeys()
    {
        var result = SqlpBenchmark.Run(users: 40_000, NoiseSource.UnsafeNone());
        Assert.InRange(result.Events, 5.9 * 40_000, 6.3 * 40_000);
        Assert.InRange(result.Released, 1, 1000);
        Assert.InRange(result.SquaresReleased, 0, 1e-6);
        Assert.InRange(result.SquaresWithheld, 1, result.Events * 2 * result.Threshold);
    }

    private static void AssertBetweenLimitAndTarget(IEnumerable<Scenario> scenarios) =>
        Assert.All(scenarios, scenario => Assert.InRange(scenario.StatedVariance, 0.999 * scenario.Reference, scenario.Target));
}
