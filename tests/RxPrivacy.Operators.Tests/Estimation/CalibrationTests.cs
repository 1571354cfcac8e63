using System.Reactive.Linq;

namespace RxPrivacy.Operators.Tests.Estimation;

/// <summary>The bins of a histogram of no events are independent runs of one mechanism, all with a true value of 0.</summary>
public sealed class CalibrationTests
{
    private const int Runs = 6000;

    private static readonly Dictionary<string, (Decay Decay, Mechanism Mechanism, double Delta)> Mechanisms = new()
    {
        ["one Laplace value"] = (Decay.Window(1), Mechanism.Auto, 0),
        ["tree, short window"] = (Decay.Window(3), Mechanism.Auto, 0),
        ["tree, window"] = (Decay.Window(70), Mechanism.Auto, 0),
        ["tree, exponential"] = (Decay.Exponential(0.99), Mechanism.Auto, 0),
        ["tree, steep polynomial"] = (Decay.Polynomial(1.5), Mechanism.Auto, 0),
        ["tree, flat polynomial"] = (Decay.Polynomial(0.1), Mechanism.Auto, 0),
        ["tree, custom"] = (Decay.Custom(age => (age + 1) / 120.0, 120), Mechanism.Auto, 0),
        ["tree, running total"] = (Decay.RunningTotal(65_536), Mechanism.Auto, 0),
        ["kernel, window"] = (Decay.Window(30), Mechanism.Auto, 1e-6),
        ["kernel, exponential"] = (Decay.Exponential(0.8), Mechanism.Auto, 1e-6),
        ["kernel, polynomial"] = (Decay.Polynomial(0.7), Mechanism.Auto, 1e-6),
        ["kernel, past its horizon"] = (Decay.RunningTotal(4), Mechanism.Auto, 1e-6),
        ["WindowSum"] = (Decay.Window(12), Mechanism.Dyadic(), 0),
        ["binary tree"] = (Decay.RunningTotal(32), Mechanism.Dyadic(), 0),
        ["ExponentialSum"] = (Decay.Exponential(0.9), Mechanism.Dyadic(), 0),
        ["PolynomialSum"] = (Decay.Polynomial(1.1), Mechanism.Dyadic(), 0),
    };

    public static MatrixTheoryData<string, double> Cases { get; } = new(Mechanisms.Keys, [0.95, 0.99]);

    // It catches a standard deviation that is off by 7% at one tick, or by 3% on average.
    [Theory]
    [MemberData(nameof(Cases))]
    public void EachTick_IsUnbiased_WithTheStatedVarianceAndCoverage(string name, double confidence)
    {
        var (decay, mechanism, delta) = Mechanisms[name];
        var privacy = Sale.Recorded(150, delta, UnsafeNoise.Seeded((int)(100 * confidence)), epsilon: 0.1, confidence);

        var ticks = EmptyBins(privacy.Share(1, mechanism: mechanism), decay)
            .Where((_, tick) => tick % 13 == 0 || tick is 127 or 128)
            .Select(release => release.Values.ToArray())
            .All();

        Assert.All(ticks, runs => AssertCalibrated(runs, confidence));
        Assert.Equal(1, ticks.Average(runs => runs.Average(run => Math.Pow(run.Value / run.StdDev, 2))), tolerance: 0.06);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void DistinctInAWindow_HasTheStatedVarianceAndCoverage(double delta)
    {
        // An anchor's error lasts for one window, so one release from each window is an independent run.
        const int Window = 10;
        var privacy = Sale.Recorded(Runs * Window, delta, UnsafeNoise.Seeded(3), epsilon: 0.1);
        var none = Observable.Empty<Sale>();
        var releases = none.PrivateDistinctCount(privacy.Share(1), sale => sale.User, Decay.Window(Window)).All();

        foreach (var phase in (int[])[0, 4, 8, 9])
            AssertCalibrated([.. releases.Where((_, tick) => tick % Window == phase)], 0.95);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1e-6)]
    public void ActiveUsersInEachGroup_HaveTheStatedVarianceAndCoverage(double delta)
    {
        var user = UserCap.Of((Sale sale) => sale.User, maxEvents: 2, per: Sale.Tick * 6);
        var privacy = Sale.Recorded(25, delta, UnsafeNoise.Seeded(3), epsilon: 0.1, user: user);
        var share = privacy.Share(1).By(sale => (int)sale.Amount, Enumerable.Range(0, Runs));

        var ticks = Observable.Empty<Sale>().PrivateDistinctUsers(share, Decay.Window(12)).Buffer(Runs).All();

        foreach (var tick in (int[])[0, 9, 11, 12, 24])
            AssertCalibrated([.. ticks[tick]], 0.95);
    }

    [Theory]
    [InlineData(0, 150)]
    [InlineData(0, 600)]
    [InlineData(1e-6, 600)]
    public void MeanVarianceAndQuantiles_HoldTheTruthAtLeastAsOftenAsStated(double delta, int perTick)
    {
        const int Ticks = 600;
        var privacy = Sale.Recorded(Ticks, delta, UnsafeNoise.Seeded(perTick));
        double[] amounts = [.. Enumerable.Range(0, perTick).Select(i => 10 * Math.Pow((double)i / perTick, 2))];
        var recorded = Enumerable.Range(0, Ticks).SelectMany(tick => amounts.Select(amount => new Sale(tick, amount))).ToList();
        var sales = recorded.ToObservable();
        var share = privacy.Share(1.0 / 3);
        var decay = Decay.Window(1);
        var mean = amounts.Average();
        var variance = amounts.Average(amount => Math.Pow(amount - mean, 2));

        AssertHolds(sales.PrivateMean(share, decay, sale => sale.Amount, 0, 10), mean, 0.98);
        AssertHolds(sales.PrivateVariance(share, decay, sale => sale.Amount, 0, 10), variance, 0.99);
        var quantiles = sales.PrivateQuantiles(share, decay, sale => sale.Amount, 0, 10, [0.5], resolution: 20);
        AssertHolds(quantiles.Select(release => release[0.5]), amounts[perTick / 2], 1);

        static void AssertHolds(IObservable<PrivateValue> releases, double truth, double most) =>
            Assert.InRange(Coverage(releases.Where(release => release.HasValue).All(), truth), 0.925, most);
    }

    [Fact]
    public void NoEvents_AreTooLittleData_AndNearTheLimitTheNoiseDecides()
    {
        var privacy = Sale.Recorded(2000, noise: UnsafeNoise.Seeded(1));
        var sales = Enumerable.Range(0, 20_000).Select(i => new Sale(1000 + (i / 20))).ToObservable();

        var means = sales.PrivateMean(privacy.Share(0.5), Decay.Window(1), sale => sale.Amount, 0, 10).All();

        Assert.InRange(means[..1000].Count(mean => mean.HasValue), 0, 2);
        Assert.InRange(means[1000..].Count(mean => mean.HasValue), 200, 800);
        Assert.All(means, mean =>
            Assert.True(mean.HasValue ? mean.Value is >= 0 and <= 10 : double.IsNaN(mean.Low + mean.High + mean.StdDev)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void SmallDiscreteNoise_IsCoveredAtLeastAsOftenAsStated(double epsilon)
    {
        foreach (var decay in (Decay[])[Decay.Window(1), Decay.Window(3), Decay.Window(20), Decay.Exponential(0.5)])
        {
            var privacy = Sale.Recorded(20, noise: UnsafeNoise.Seeded(1), epsilon: epsilon);
            var last = EmptyBins(privacy.Share(1), decay).All()[^1];

            Assert.InRange(Coverage(last.Values, truth: 0), 0.94, 1);
        }
    }

    private static PrivateMetric<PrivateValues<int>> EmptyBins(BudgetShare<Sale> share, Decay decay) =>
        Observable.Empty<Sale>().PrivateDecayedHistogram(share, decay, _ => 0, Enumerable.Range(0, Runs));

    private static double Coverage(IEnumerable<PrivateValue> releases, double truth) =>
        releases.Average(release => release.Low <= truth && truth <= release.High ? 1.0 : 0);

    private static void AssertCalibrated(PrivateValue[] runs, double confidence)
    {
        var scores = runs.Select(run => run.Value / run.StdDev).ToArray();
        var slack = 4.5 * Math.Sqrt(confidence * (1 - confidence) / Runs);
        Assert.Equal(0, scores.Average(), 4.5 / Math.Sqrt(Runs));
        Assert.Equal(1, scores.Average(score => score * score), 4.5 * Math.Sqrt(5.0 / Runs));
        Assert.InRange(Coverage(runs, truth: 0), confidence - slack, confidence + slack + ((1 - confidence) / 5));
    }
}
