using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

/// <summary>Keys and groups that are added across a restart.</summary>
public sealed class AddedKeyTests : IDisposable
{
    private readonly TestScheduler _clock = new();
    private readonly Subject<Sale> _sales = new();
    private PrivacyPipeline<Sale> _privacy;

    public AddedKeyTests() => _clock.AdvanceTo(Sale.Start.UtcTicks);

    [Theory]
    [InlineData(0, null)]
    [InlineData(1e-6, null)]
    [InlineData(0, 1000)]
    public void ListsThatGrowAndMove_GiveEachCellItsOwnEvents_FromTheTickAfterItCame(double delta, int? cap)
    {
        (int[] Users, string[] Shops)[] runs =
        [
            ([1], ["b"]), ([1], ["a", "b"]), ([2, 1, 0], ["a", "b", "c"]),
            ([0, 1, 2], ["c", "b", "a"]), ([0, 1, 2], ["c", "b", "a"]),
        ];
        var all = Sale.Many(new(3), count: 600, ticks: 16, users: 4).OrderBy(sale => sale.Minute).ToList();
        Dictionary<(int, string), int> firstTicks = [];
        var figures = 0;
        foreach (var (run, (users, shops)) in runs.Index())
        {
            Restart(delta, cap);
            var cells = users.SelectMany(user => shops.Select(shop => (User: user, Shop: shop))).ToList();
            cells.ForEach(cell => firstTicks.TryAdd(cell, run == 0 ? 0 : (3 * run) + 1));
            var share = _privacy.Share(0.5, "sums").By(sale => sale.User.Value, users);
            var sums = Collect(_sales.PrivateDecayedHistogram(share, Decay.Window(5), s => s.Shop, shops, s => s.Amount, -3, 12));

            Play(all, until: (3 * run) + 3.5);

            foreach (var tick in sums.GroupBy(release => (int)(release.Time - Sale.Start).TotalMinutes - 1))
            {
                var begun = cells.FindAll(cell => firstTicks[cell] <= tick.Key);
                var released = tick.SelectMany(group => group.Select(key => ($"{group.Group}/{key.Key}", key.Value.Value)))
                    .ToList();
                Assert.Equal(begun.Select(cell => $"{cell.User}/{cell.Shop}"), released.Select(each => each.Item1));
                foreach (var (cell, (_, value)) in begun.Zip(released))
                {
                    var from = Math.Max(firstTicks[cell], tick.Key - 4);
                    var own = all.Where(sale =>
                        (sale.User, sale.Shop) == cell && sale.Minute >= from && sale.Minute < tick.Key + 1);
                    Assert.Equal(own.Sum(sale => sale.Amount), value, 1e-3);
                    figures++;
                }
            }
        }

        Assert.Equal((0.5, 3 + 1 + (2 * 2) + 2 + (8 * 9)), (_privacy.Spent, figures));
    }

    [Fact]
    public void OldAndNewKeys_ShareOneCap_AndOneTop()
    {
        Restart(cap: 3);
        Histogram(["a", "b"]).Subscribe();
        Play([new(0, Shop: "a"), new(0, Shop: "b", User: 1)], until: 0.5);
        Restart(cap: 3);

        var releases = Collect(Histogram(["c", "a", "b"], top: 2));
        Play([new(1, Shop: "a", User: 2), .. Enumerable.Repeat(new Sale(1, Shop: "c"), 9)], until: 2);

        Assert.Equal(["c 2", "a 2"], releases[^1].Select(key => $"{key.Key} {key.Value.Value:0}"));
    }

    [Fact]
    public void AddedGroup_SelectsKeysOfItsOwn_AndCountsItsOwnItems()
    {
        List<PrivateValues<string>> shops = [];
        List<PrivateValue> amounts = [];
        Sale[] Sales(int minute) => [.. Enumerable.Range(0, 900).Select(i => new Sale(minute, i % 5, $"shop {i % 2}", i % 2))];
        foreach (var (run, users) in new int[][] { [1], [0, 1], [0, 1] }.Index())
        {
            Restart(delta: 1e-6);
            BudgetShare<Sale> Share(string name) => _privacy.Share(0.5, name).By(sale => sale.User.Value, users);
            shops = Collect(_sales.PrivateDecayedHistogram(Share("shops"), Decay.None, sale => sale.Shop));
            amounts = Collect(_sales.PrivateDistinctCount(Share("amounts"), sale => sale.Amount, Decay.Window(3)));
            Play(Sales((2 * run) + 1), until: (2 * run) + 2.5);
        }

        var latest = shops.TakeLast(2).SelectMany(group => group.Select(key => $"{group.Group} {key.Key} {key.Value.Value:0}"));
        Assert.Equal(["0 shop 0 900", "1 shop 1 1350"], latest);
        Assert.Equal(["0 5", "1 5"], amounts.TakeLast(2).Select(count => $"{count.Group} {count.Value:0}"));
    }

    [Fact]
    public void RemovedKey_IsRefused()
    {
        Restart();
        Histogram(["a", "b"]).Subscribe();
        Restart();

        var refusal = Assert.Throws<PrivacyBudgetException>(() => Histogram(["a", "c", "d"]).Subscribe());

        Assert.Contains("may only be added to", refusal.Message);
    }

    public void Dispose() => _sales.Dispose();

    private static List<T> Collect<T>(IObservable<T> releases)
    {
        List<T> all = [];
        releases.Subscribe(all.Add);
        return all;
    }

    private PrivateMetric<PrivateValues<string>> Histogram(string[] shops, int? top = null) =>
        _sales.PrivateDecayedHistogram(_privacy.Share(1, "shops"), Decay.None, sale => sale.Shop, shops, top: top);

    private void Restart(double delta = 0, int? cap = null)
    {
        var state = _privacy?.Suspend();
        _privacy = new(1, Sale.Tick, _clock)
        {
            Delta = delta,
            UnsafeNoise = UnsafeNoise.None,
            User = cap is { } most ? UserCap.Of((Sale sale) => sale.User, most) : null,
        };
        if (state is not null)
            _privacy.Restore(state);
    }

    private void Play(IEnumerable<Sale> sales, double until)
    {
        foreach (var sale in sales.Where(sale => sale.Time >= _clock.Now && sale.Minute < until).ToList())
        {
            _clock.AdvanceTo(sale.Time.UtcTicks);
            _sales.OnNext(sale);
        }

        _clock.AdvanceTo(Sale.Start.AddMinutes(until).UtcTicks);
    }
}
