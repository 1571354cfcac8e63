using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>The ρ that the metrics are given, converted back to (ε, δ) by code that shares nothing with the product's.</summary>
public sealed class ConversionTests
{
    public static MatrixTheoryData<double, double> Budgets { get; } = new([0.01, 1, 6, 1000, 1e6], [1e-100, 1e-9, 1e-6, 0.01]);

    [Theory]
    [MemberData(nameof(Budgets))]
    public void AnyMixOfListedAndUnlistedKeys_FitsDelta(double epsilon, double delta)
    {
        var pipeline = new PipelineSpec { Epsilon = epsilon, Delta = delta, Tick = null };
        for (var quarters = 0; quarters <= 4; quarters++)
        {
            var selecting = new Fraction(quarters, 4);
            var ofUnlisted = Allowance.Of(pipeline, selecting, selectsKeys: true);
            var ofListed = Allowance.Of(pipeline, 1 - selecting, selectsKeys: false);
            var rho = ofUnlisted.Amount + ofListed.Amount;
            var thresholds = delta * quarters / 8;
            Assert.InRange((DeltaOf(rho.ToDouble(), epsilon) + thresholds) / delta, quarters == 0 ? 0.999 : 0, 1);
        }
    }

    [Fact]
    public void EpsilonOneAndDeltaOneInAMillion_GiveTheKnownRho()
    {
        var pipeline = new PipelineSpec { Epsilon = 1, Delta = 1e-6, Tick = null };
        Assert.Equal(0.02436, Allowance.Of(pipeline, 1, selectsKeys: false).Amount.ToDouble(), 5);
    }

    // The least of exp((α − 1)(αρ − ε)) · (1 − 1/α)^(α − 1) / α over the orders α. Its logarithm is convex in α.
    private static double DeltaOf(double rho, double epsilon)
    {
        double LogDelta(double order) => ((order - 1) * ((order * rho) - epsilon + Math.Log(1 - (1 / order)))) - Math.Log(order);
        var (low, high) = (1.0, 1e6);
        for (var round = 0; round < 200; round++)
        {
            var (left, right) = (double.Lerp(low, high, 1.0 / 3), double.Lerp(low, high, 2.0 / 3));
            (low, high) = LogDelta(left) < LogDelta(right) ? (low, right) : (left, high);
        }

        return Math.Exp(LogDelta(high));
    }
}
