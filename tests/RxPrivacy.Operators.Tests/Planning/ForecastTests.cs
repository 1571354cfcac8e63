using System.Reactive.Linq;
using RxPrivacy.Decays;

namespace RxPrivacy.Operators.Tests.Planning;

public sealed class ForecastTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void StdDev_IsTheRootOfTheMeanVarianceOfTheReleases(double delta)
    {
        (Decay Decay, int WarmUp)[] cases =
            [(Decay.Window(200), 200), (Decay.Exponential(0.99), 1500), (Decay.None, 0), (Decay.Polynomial(0.4), 0)];
        foreach (var (decay, warmUp) in cases)
        {
            var count = Count(decay, 1, delta);

            var meanVariance = count.All().Skip(warmUp).Average(release => release.StdDev * release.StdDev);
            Assert.Equal(1, Math.Sqrt(meanVariance) / count.Forecast.StdDev, tolerance: 0.005);
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void EpsilonForAMargin_GivesThatMargin(double delta)
    {
        var needed = Count(Decay.Window(100), 1, delta).Forecast.EpsilonFor(150).Value;

        Assert.InRange(Count(Decay.Window(100), needed, delta).Forecast.Margin, 149, 150);
    }

    [Fact]
    public void Levels_ShareOutTheEpsilon_OverSpansThatNest()
    {
        var levels = Count(Decay.Window(65_536), 0.7).Forecast.Levels;

        Assert.Equal(0.7, levels.Sum(level => level.Epsilon), 12);
        Assert.All(levels.Zip(levels.Skip(1)), pair => Assert.Equal(0, pair.Second.Span % pair.First.Span));
        Assert.Single(Count(Decay.Window(8), 0.7).Forecast.Levels);
    }

    [Fact]
    public void LowerBound_IsHalfTheWeightOfTheStepsThatPrivacyCannotTellApart()
    {
        // e^(0.1 · D) < 19 up to D = 29.
        Assert.Equal(14.5, Count(Decay.Window(1000), 0.1).Forecast.LowerBound);
        Assert.Equal(2, Count(Decay.Window(4), 0.1).Forecast.LowerBound);
        Assert.Equal(1, Count(Decay.Exponential(0.5), 0.1).Forecast.LowerBound.Value, 6);
    }

    [Fact]
    public void StdDevWithoutDelta_IsGivenOnlyWhenItIsSmaller()
    {
        Assert.Equal(Count(Decay.Window(4), 1).Forecast.StdDev, Count(Decay.Window(4), 1, 1e-6).Forecast.StdDevWithoutDelta);
        Assert.Null(Count(Decay.Window(4096), 1, 1e-3).Forecast.StdDevWithoutDelta);
    }

    [Theory]
    [InlineData(0.001)]
    [InlineData(0.5)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(11)]
    [InlineData(300)]
    public void Polynomial_IsWithinOnePartInAMillion_OfAFewExponentials(double exponent)
    {
        var terms = new PolynomialWeights(exponent, 1).AsExponentials();

        Assert.InRange(terms.Length, 1, 200);
        for (var age = 0.0; age < 1e10; age = Math.Ceiling((age * 1.3) + 0.5))
        {
            var exact = Math.Pow(age + 1, -exponent);
            Assert.Equal(exact, terms.Sum(term => term.Weight * Math.Exp(-term.Rate * age)), Math.Max(1e-6 * exact, 1e-12));
        }
    }

    private static PrivateMetric<PrivateValue> Count(Decay decay, double epsilon, double delta = 0) =>
        Observable.Empty<Sale>().PrivateDecayedCount(Sale.Recorded(6000, delta, epsilon: epsilon).Share(1), decay);
}
