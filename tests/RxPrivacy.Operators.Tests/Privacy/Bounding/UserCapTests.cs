using System.Reactive.Linq;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Privacy.Bounding;

public sealed class UserCapTests
{
    [Fact]
    public void EarliestEventsCount_WhateverTheirArrival_AndBeforeThePredicate()
    {
        var privacy = Capped(3, maxEvents: 2);
        Sale[] sales =
            [new(2.5, 100), new(0.7, 10), new(0.2, 1, "skip"), new(0.9, 1000), new(1.5, 5, User: 1), new(1.5, 7, User: null)];

        var sums = sales.ToObservable()
            .PrivateWindowSum(privacy.Share(1), 1, sale => sale.Amount, 0, 1000, sale => sale.Shop != "skip");

        Assert.Equal([10, 5, 0], sums.Values());
        var skipped = new Dictionary<SkipReason, long> { [SkipReason.MissingUser] = 1, [SkipReason.OverCap] = 2 };
        Assert.Equal(skipped, privacy.Skipped);
    }

    [Fact]
    public void CapPerPeriod_StartsAfreshInEach()
    {
        var sales = Enumerable.Range(0, 14).Select(i => new Sale(i / 2.0)).ToObservable();

        var counts = sales.PrivateDecayedCount(Capped(7, maxEvents: 3, per: 3).Share(1), Decay.Window(1));

        Assert.Equal([2, 1, 0, 2, 1, 0, 2], counts.Values());
    }

    [Fact]
    public void Noise_GrowsWithTheCap_ExceptForTheRunningCountOfUsers()
    {
        var none = Observable.Empty<Sale>();
        var share = Capped(10, maxEvents: 5).Share(1);

        Assert.Equal(5, none.PrivateDecayedCount(share, Decay.None).Forecast.Sensitivity);
        Assert.Equal(1, none.PrivateDistinctUsers(share).Forecast.Sensitivity);
        Assert.Equal(10, none.PrivateDistinctUsers(share, Decay.Window(3)).Forecast.Sensitivity);
    }

    [Fact]
    public void ClosedPeriod_IsForgotten()
    {
        var cap = new ContributionCap(maxEvents: 1, periodTicks: 2);
        var empty = SizeOf(cap);
        for (var user = 0ul; user < 100; user++)
            cap.Hold(0, new(user, 0), new(0, []));

        cap.Close(0, (_, _) => { });
        Assert.True(SizeOf(cap) > empty + 1600);
        cap.Close(1, (_, _) => { });
        Assert.Equal(empty, SizeOf(cap));
    }

    private static PrivacyPipeline<Sale> Capped(int ticks, int maxEvents, int? per = null) =>
        Sale.Recorded(ticks, user: UserCap.Of((Sale sale) => sale.User, maxEvents, Sale.Tick * per));

    private static int SizeOf(ContributionCap cap)
    {
        var store = new MemoryStore();
        Archive.Save(store, "", isIncremental: false, cap.Persist);
        return store.ToBytes().Length;
    }
}
