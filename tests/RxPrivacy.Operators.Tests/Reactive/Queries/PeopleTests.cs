using System.Reactive.Linq;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

/// <summary>Active users, and selection by the number of people.</summary>
public sealed class PeopleTests
{
    private const int Ticks = 60;
    private const int Period = 6;

    private static readonly Sale[] Sales = Sale.Many(new Random(9), 900, Ticks, users: 60);

    [Theory]
    [InlineData(6)]
    [InlineData(8)]
    [InlineData(42)]
    public void ActiveUsers_CountEveryEvent_WithNoiseThatIgnoresTheCap(int window)
    {
        PrivateMetric<PrivateValue> Active(int cap) =>
            Sales.ToObservable().PrivateDistinctUsers(Capped(cap).Share(1), Decay.Window(window));

        Assert.Equal(Users(Sales, window), Active(cap: 1).Values());
        Assert.Equal(Active(cap: 1).Forecast.StdDev, Active(cap: 1000).Forecast.StdDev);
    }

    [Fact]
    public void WindowShorterThanThePeriod_KeepsTheCap_AndItsNoiseStopsGrowingWithIt()
    {
        PrivateMetric<PrivateValue> Active(int cap) =>
            Sales.ToObservable().PrivateDistinctUsers(Capped(cap).Share(1), Decay.Window(2));

        Assert.Equal(Users(EachPeriod(sales => sales.Take(1)), window: 2), Active(cap: 1).Values());
        Assert.Equal([2, 4, 6, 6], ((int[])[1, 2, 3, 1000]).Select(cap => Active(cap).Forecast.Sensitivity));
    }

    [Fact]
    public void ActiveUsersByGroup_CountInTheirFirstGroupsOfEachPeriod()
    {
        var share = Capped(cap: 1).Share(1).By(sale => sale.Shop, ["a", "b", "c", "d"]).Capped(maxEvents: 2);

        var active = Sales.ToObservable().PrivateDistinctUsers(share, Decay.Window(12)).Where(count => count.Group == "c");

        var admitted = EachPeriod(sales => sales.GroupBy(sale => sale.Shop).Take(2).SelectMany(shop => shop));
        Assert.Equal(Users(admitted.Where(sale => sale.Shop == "c"), window: 12), active.Values());
    }

    [Theory]
    [InlineData(1, null, false)]
    [InlineData(2, null, true)]
    [InlineData(4, 5, false)]
    [InlineData(6, 5, true)]
    public void Key_IsSelectedByItsPeople_HoweverOftenTheyReturn(int users, int? minUsers, bool isShown)
    {
        var sales = Enumerable.Range(0, Ticks * users).Select(i => new Sale(i / users, User: i % users)).ToObservable();
        var share = Capped(cap: 3, epsilon: 1e6).Share(0.5);
        share = minUsers is { } least ? share.MinUsers(least) : share;

        var keys = sales.PrivateDecayedHistogram(share, Decay.None, sale => sale.Shop).Wait();
        var groups = sales.PrivateMean(share.By(sale => sale.Shop), Decay.None, sale => sale.Amount, 0, 1).All();

        Assert.Equal(isShown, keys.Count > 0);
        Assert.Equal(isShown, groups.Count > 0);
    }

    [Fact]
    public void KeyWithTooFewUsers_IsNeverSelected_WhateverTheNoise()
    {
        var sales = Enumerable.Range(0, 9).Select(user => new Sale(0, Shop: user < 4 ? "four" : "five", User: user));
        var privacy = Capped(cap: 1, noise: new(_ => new Boundless()));

        var keys = sales.ToObservable().PrivateDecayedHistogram(privacy.Share(1).MinUsers(5), Decay.None, sale => sale.Shop);

        Assert.Equal(["five"], keys.Wait().Keys);
    }

    private static PrivacyPipeline<Sale> Capped(int cap, double epsilon = 1, UnsafeNoise noise = null) =>
        Sale.Recorded(Ticks, 1e-6, noise, epsilon, user: UserCap.Of((Sale sale) => sale.User, cap, Sale.Tick * Period));

    private static IEnumerable<Sale> EachPeriod(Func<IEnumerable<Sale>, IEnumerable<Sale>> admit) =>
        Sales.OrderBy(sale => sale.Minute).GroupBy(sale => (sale.User, (int)sale.Minute / Period)).SelectMany(admit);

    private static double[] Users(IEnumerable<Sale> sales, int window) => [.. Enumerable.Range(1, Ticks).Select(end =>
        sales.Where(sale => sale.Minute < end && sale.Minute >= end - window).DistinctBy(sale => sale.User).Count())];

    private sealed class Boundless : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) => noisy.Fill(1e30);
    }
}
