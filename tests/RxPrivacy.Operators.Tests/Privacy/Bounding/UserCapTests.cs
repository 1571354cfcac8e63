using System.Reactive.Linq;
using RxPrivacy.Calendars;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Privacy.Bounding;

public sealed class UserCapTests
{
    [Fact]
    public void EarliestEventsCount_WhateverTheirArrival_AmongThoseThatPassThePredicate()
    {
        var privacy = Capped(3, maxEvents: 2);
        Sale[] sales =
            [new(2.5, 100), new(0.7, 10), new(0.2, 1, "skip"), new(0.9, 1000), new(1.5, 5, User: 1), new(1.5, 7, User: null)];

        var sums = sales.ToObservable()
            .PrivateWindowSum(privacy.Share(1), 1, sale => sale.Amount, 0, 1000, sale => sale.Shop != "skip");

        Assert.Equal([1010, 5, 0], sums.Values());
        var skipped = new Dictionary<SkipReason, long> { [SkipReason.MissingUser] = 1, [SkipReason.OverCap] = 1 };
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
    public void EachLimit_LeavesOutWhatWouldBreakIt_AndThatUsesNoneOfTheOthers()
    {
        Sale[] sales = [new(0.1, 1, "a"), new(0.2, 2, "a"), new(0.3, 4, "b"), new(0.4, 8, "c"), new(1.5, 16, "b")];
        double[] Totals(BudgetShare<Sale> share) => [.. sales.Reverse().ToObservable()
            .PrivateDecayedHistogram(share, Decay.None, sale => sale.Shop, ["a", "b", "c"], sale => sale.Amount, 0, 20)
            .Wait().Values.Select(total => Math.Round(total.Value, 6))];

        Assert.Equal([3, 4, 0], Totals(Capped(2, maxEvents: 3).Share(1)));
        Assert.Equal([3, 20, 8], Totals(Capped(2, maxEvents: 3).Share(1).Capped(maxEvents: 5)));
        Assert.Equal([1, 4, 8], Totals(Capped(2, maxEvents: 3).Share(1).Capped(maxPerKey: 1)));
        Assert.Equal([3, 20, 0], Totals(Capped(2, maxEvents: 4).Share(1).Capped(maxKeys: 2)));
        Assert.Equal([3, 4, 2.5], Totals(Capped(2, maxEvents: 9).Share(1).Capped(maxTotal: 9.5)));
    }

    [Theory]
    [InlineData(5, 10, 12, new[] { 7.0, 7, 7 }, 12)]
    [InlineData(-10, 10, 12, new[] { 7.0, -9, 7 }, 2)]
    [InlineData(0, 1, 0.3, new[] { 0, 0, 0.1, 99 }, 0.3)]
    public void EventThatCrossesTheTotal_IsCutToWhatIsLeft_EvenBelowTheLowerBound(
        double min, double max, double total, double[] amounts, double sum)
    {
        var sales = amounts.Select((amount, i) => new Sale(i / 10.0, amount)).ToObservable();
        var share = Capped(1, maxEvents: 10).Share(1).Capped(maxTotal: total);

        var sums = sales.PrivateWindowSum(share, 1, sale => sale.Amount, min, max);

        Assert.Equal(total, sums.Forecast.Sensitivity);
        Assert.Equal([sum], sums.Values());
    }

    [Theory]
    [InlineData(3, null, null)]
    [InlineData(5, 2, null)]
    [InlineData(6, 2, 2)]
    [InlineData(4, null, 1)]
    public void UserWithVeryManyEvents_TakesLittleMemory_AndLosesNoneThatWouldCount(int events, int? perKey, int? keys)
    {
        var random = new Random(events);
        for (var round = 0; round < 100; round++)
        {
            List<long> admitted = [];
            var (cap, quota) = CapOfHistogram(new(events, perKey, keys, null), admitted);
            var times = Enumerable.Range(0, 300);
            var held = times.Select(time => (Tick: time < 3 ? 0 : 1, Time: time, Key: random.Next(4))).ToArray();
            Dictionary<int, int> used = [];
            var expected = held.Where(e => IsAdmitted(used, e.Key)).Select(e => (long)e.Time).ToList();
            random.Shuffle(held);
            foreach (var (tick, time, key) in held)
                cap.Hold(tick, default, time, [new() { Present = true, Bin = key }], metrics: [0]);

            Assert.InRange(SizeOf(cap, quota), 0, 2500);
            cap.Close(0);
            cap.Close(1);
            Assert.Equal(expected, admitted);
            Assert.Equal(held.Length - admitted.Count, cap.EventsOverCap);
        }

        bool IsAdmitted(Dictionary<int, int> used, int key)
        {
            var inKey = used.GetValueOrDefault(key);
            if (used.Values.Sum() == events || inKey == perKey || (inKey == 0 && used.Count == keys))
                return false;

            used[key] = inKey + 1;
            return true;
        }
    }

    [Fact]
    public void OneUsersFloodOfManyTicks_TakesNoMoreMemoryThanAFewBusyTicks()
    {
        const int Users = 2000;
        var (cap, quota) = CapOfHistogram(new(3, null, null, null), admitted: []);
        for (var user = 1ul; user <= Users; user++)
            cap.Hold(0, new(user << 8, 0), time: 0, [new() { Present = true }], metrics: [0]);

        var ofBusyTick = SizeOf(cap, quota);
        cap.Close(0);
        for (var time = 0; time < 60 * 3 * Users; time++)
            cap.Hold(tick: 1 + (time / (3 * Users)), default, time, [new() { Present = true }], metrics: [0]);

        Assert.InRange(SizeOf(cap, quota), 0, 20 * ofBusyTick);
    }

    [Fact]
    public void UserWithEndlessKeysUnderMaxKeys_StopsThePipelineAtAStatedLimit()
    {
        var sales = Enumerable.Range(0, 3_000_000).Select(i => new Sale(i / 1e7, Shop: $"{i}"));
        var privacy = Sale.Recorded(1, delta: 1e-6, user: UserCap.Of((Sale sale) => sale.User, maxEvents: 5));
        var share = privacy.Share(1).Capped(maxKeys: 2);
        var shops = sales.ToObservable().PrivateDecayedHistogram(share, Decay.None, sale => sale.Shop);

        Assert.Contains("1,000,000 events of one user", Assert.Throws<PrivacyLimitException>(() => shops.Wait()).Message);
    }

    [Fact]
    public void ClosedPeriod_IsForgotten()
    {
        var (cap, quota) = CapOfHistogram(new(2, 1, null, null), admitted: []);
        var empty = SizeOf(cap, quota);
        for (var user = 0ul; user < 100; user++)
            cap.Hold(0, new(user << 8, 0), time: 0, [new() { Present = true }], metrics: [0]);

        cap.Close(0);
        Assert.True(SizeOf(cap, quota) > empty + 3200);
        cap.Close(1);
        Assert.Equal(empty, SizeOf(cap, quota));
    }

    private static PrivacyPipeline<Sale> Capped(int ticks, int maxEvents, int? per = null) =>
        Sale.Recorded(ticks, user: UserCap.Of((Sale sale) => sale.User, maxEvents, Sale.Tick * per));

    private static (ContributionCap Cap, Quota Quota) CapOfHistogram(MetricCap limits, List<long> admitted)
    {
        var metric = new MetricSpec { Name = "m", Kind = MetricKind.Histogram, Share = 1, KeyCount = 4, Cap = limits };
        var users = new IdNumbers("users");
        var quota = new MetricTerms(Capped(2, maxEvents: 1).Spec, metric, new Layouts()).NewQuota(users);
        return (new([quota], users, new Periods(2), (_, _, in held, _) => admitted.Add(held.Time)), quota);
    }

    private static int SizeOf(ContributionCap cap, Quota quota)
    {
        var store = new MemoryStore();
        Archive.Save(store, "", isIncremental: false, archive => archive.Each([cap, quota]));
        return store.ToBytes().Length;
    }
}
