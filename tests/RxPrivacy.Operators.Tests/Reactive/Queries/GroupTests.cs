using System.Reactive.Linq;
using System.Text.Json;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

public sealed class GroupTests
{
    private const int Ticks = 30;

    private static readonly Sale[] Sales = Sale.Many(new Random(5), 3000, Ticks, users: 150);

    private static readonly Dictionary<string, Func<IObservable<Sale>, BudgetShare<Sale>, IObservable<Row>>> Operators = new()
    {
        ["count"] = (sales, share) => One(sales.PrivateDecayedCount(share, Decay.None)),
        ["sum"] = (sales, share) => One(sales.PrivateDecayedSum(share, Decay.Exponential(0.9), Amount, -1, 10)),
        ["windows"] = (sales, share) => Many(sales.PrivateWindowSums(share, [2, 7], Amount, 0, 10)),
        ["any window"] = (sales, share) => sales.PrivateAnyWindowSum(share, Decay.Window(9), Amount, 0, 10)
            .Select(history => RowOf(history.Time, history.Group, [("2", history.Over(2)), ("9", history.Over(9))])),
        ["listed keys"] = (sales, share) => Many(sales.PrivateDecayedHistogram(share, Decay.Window(4), Parity, ["1", "0"])),
        ["selected keys"] = (sales, share) => Many(sales.PrivateDecayedHistogram(share, Decay.Window(4), Parity)),
        ["top"] = (sales, share) => Many(sales.PrivateDecayedHistogram(share, Decay.None, Parity, Amount, 0, 20, top: 1)),
        ["bins"] = (sales, share) => Many(sales.PrivateBinnedSum(share, Decay.Window(4), Amount, [0, 5], Amount, 0, 9)),
        ["distinct"] = (sales, share) => One(sales.PrivateDistinctCount(share, sale => sale.User)),
        ["distinct in a window"] = (sales, share) => One(sales.PrivateDistinctCount(share, sale => sale.User, Decay.Window(4))),
        ["first seen"] = (sales, share) => One(sales.PrivateFirstSeenCount(share, Decay.Window(4), sale => sale.User)),
        ["mean"] = (sales, share) => One(sales.PrivateMean(share, Decay.Window(4), Amount, 0, 10)),
        ["variance"] = (sales, share) => One(sales.PrivateVariance(share, Decay.None, Amount, 0, 10)),
        ["quantiles"] = (sales, share) => Many(sales.PrivateQuantiles(share, Decay.Window(4), Amount, 0, 10, [0.31, 0.897])),
        ["log quantiles"] = (sales, share) => Many(sales.PrivateLogQuantiles(share, Decay.None, Amount, 0.1, 10, [0.513])),
        ["holistic"] = (sales, share) => One(sales.PrivateHolisticSum(share, Decay.None, () => Amount, 1, 0, 10)),
    };

    public static MatrixTheoryData<string, bool> Cases { get; } = new(Operators.Keys, [false, true]);

    [Theory]
    [MemberData(nameof(Cases))]
    public void EachGroup_IsTheMetricOfItsOwnEvents_InTheListedOrSortedOrder(string name, bool isSelected)
    {
        static BudgetShare<Sale> Share() => Sale.Recorded(Ticks, delta: 1e-6, epsilon: 1e6).Share(1);
        var share = isSelected ? Share().By(sale => sale.Shop) : Share().By(sale => sale.Shop, Sale.Shops);
        string[] shops = isSelected ? ["a", "b", "c", "d"] : Sale.Shops;

        var grouped = Operators[name](Sales.ToObservable(), share).All();

        var alone = shops.Select(shop => Operators[name](Sales.Where(sale => sale.Shop == shop).ToObservable(), Share()).All());
        var expected = alone.Zip(shops, (rows, shop) => rows.Select(row => row with { Group = shop })).SelectMany(rows => rows);
        Assert.Equal(expected.OrderBy(row => row.Time), grouped);
    }

    [Theory]
    [InlineData("count")]
    [InlineData("windows")]
    [InlineData("distinct")]
    [InlineData("distinct in a window")]
    [InlineData("first seen")]
    [InlineData("mean")]
    [InlineData("quantiles")]
    public void GroupThatIsSelectedLate_HasItsEarlierEvents(string name)
    {
        // Until tick 20 no epoch has the 200 events that a group needs.
        Sale[] sales = [.. Sales.Take(120), .. Sales.Select(sale => sale with { Minute = 20 })];
        static BudgetShare<Sale> Share() => Sale.Recorded(Ticks, delta: 1e-6, epsilon: 0.5).Share(1);

        var selected = Operators[name](sales.ToObservable(), Share().By(_ => "all")).All();

        var listed = Operators[name](sales.ToObservable(), Share().By(_ => "all", ["all"])).All();
        Assert.Equal(10, selected.Count);
        Assert.Equal(listed[20], selected[0]);
        if (name is not ("mean" or "quantiles"))
            Assert.Equal(listed[20..], selected);
    }

    [Fact]
    public void SeveralFields_GiveEveryCombination_OrThoseThatAreSelected()
    {
        Sale[] sales = [.. Enumerable.Repeat<Sale[]>([new(0, 1, "a\0b"), new(0, 2, "a"), new(0, 2, "a")], 5).SelectMany(s => s)];
        var privacy = Sale.Recorded(1, delta: 1e-6, epsilon: 1e6);
        var listed = privacy.Share(0.5).By(sale => sale.Shop, ["z", "a"]).By(sale => (int)sale.Amount, [2, 1]);
        var selected = privacy.Share(0.5).By(sale => sale.Shop).By(sale => sale.Amount > 1 ? "b\0c" : "c");
        string[] Counts(BudgetShare<Sale> share) => [.. sales.ToObservable().PrivateDecayedCount(share, Decay.None).All()
            .Select(count => $"{JsonSerializer.Serialize(count.Group)} {count.Value:0}")];

        Assert.Equal(["""["z","2"] 0""", """["z","1"] 0""", """["a","2"] 10""", """["a","1"] 0"""], Counts(listed));
        Assert.Equal(["""["a","b\u0000c"] 10""", """["a\u0000b","c"] 5"""], Counts(selected));
        Assert.Equal(5, privacy.Skipped[SkipReason.UnlistedGroup]);
    }

    [Fact]
    public void AHundredGroups_CostTheNoiseOfOne_ButTwiceThatWithAStepForEachEvent()
    {
        static double StdDev(BudgetShare<Sale> share) =>
            Observable.Empty<Sale>().PrivateDecayedSum(share, Decay.Window(1), Amount, 0, 1).Forecast.StdDev;
        static double Ratio(BudgetShare<Sale> share) =>
            StdDev(share.By(sale => (int)sale.Amount, Enumerable.Range(0, 100))) / StdDev(share);

        Assert.Equal(1, Ratio(Sale.Recorded(5).Share(1)));
        Assert.Equal(2, Ratio(new PrivacyPipeline<Sale>(1, StepClock.PerEvent<Sale>()).Share(1)), tolerance: 1e-6);
    }

    [Fact]
    public void EventWithoutAUsableGroup_IsSkippedUnseen()
    {
        Sale[] sales = [new(0, Shop: null), new(0, Shop: new('x', 1025)), new(0, User: null), .. Sales.Take(9)];
        var privacy = Sale.Recorded(Ticks, delta: 1e-6, epsilon: 1e6);
        var share = privacy.Share(1).By(sale => sale.User.Value >= 0 && sale.Shop?.Length == 1 ? "all" : sale.Shop);

        Assert.Equal(9, sales.ToObservable().PrivateDecayedCount(share, Decay.None).Values()[^1]);
        Assert.Equal([SkipReason.SelectorThrew, SkipReason.MissingGroup, SkipReason.GroupTooLong], privacy.Skipped.Keys.Order());
    }

    [Fact]
    public void Release_HasItsGroupInJson_AndNoneWithoutGroups()
    {
        var value = new PrivateValue(Sale.Start, 1, 2, 3, 4);
        PrivateValue[] values = [value, value with { Group = "DE" }, value with { Group = new("DE", "paid") }];

        var json = JsonSerializer.Serialize(values, JsonSerializerOptions.Web);

        var groups = JsonElement.Parse(json).EnumerateArray()
            .Select(each => each.TryGetProperty("group", out var group) ? $"{group}" : null);
        Assert.Equal([null, "DE", """["DE","paid"]"""], groups);
        Assert.Equal(values, JsonSerializer.Deserialize<PrivateValue[]>(json, JsonSerializerOptions.Web));
        Assert.True(values[1].Group == "DE" && values[2].Group != "DE/paid");
    }

    [Fact]
    public void NonNegative_RaisesWhatIsBelowZero_AndNothingElse()
    {
        static List<PrivateValue> Counts(Func<BudgetShare<Sale>, BudgetShare<Sale>> set) => Observable.Empty<Sale>()
            .PrivateDecayedCount(set(Sale.Recorded(200, noise: UnsafeNoise.Seeded(1)).Share(1)), Decay.Window(1)).All();
        static PrivateValue Raised(PrivateValue count) =>
            count with { Value = Math.Max(0, count.Value), Low = Math.Max(0, count.Low), High = Math.Max(0, count.High) };

        var plain = Counts(share => share);

        Assert.Contains(plain, count => count.High < 0);
        Assert.Equal(plain.Select(Raised), Counts(share => share.NonNegative()));
    }

    [Fact]
    public void Band_HoldsItsLowerEdge_AndTheOuterOnesAreOpen()
    {
        double[] amounts = [-1e300, -0.0, 0, 17.999, 18, 1e300, double.NaN];
        var sales = amounts.Select(amount => new Sale(0, amount)).ToObservable();

        var bands = sales.PrivateBinnedCount(Sale.Recorded(1).Share(1), Decay.None, Amount, [-0.5, 0, 18]).Wait();

        Assert.Equal(["..-0.5 1", "-0.5..0 0", "0..18 3", "18.. 2"], bands.Select(band => $"{band.Key} {band.Value.Value:0}"));
    }

    [Fact]
    public void SettingsThatDoNotSuit_AreRefusedByName()
    {
        var none = Observable.Empty<Sale>();
        var plain = Sale.Recorded(5).Share(1);
        var capped = Sale.Recorded(5, delta: 1e-6, user: UserCap.Of((Sale sale) => sale.User, 3)).Share(1);
        var thousand = Enumerable.Range(0, 1001).ToArray();
        var manyGroups = plain.By(_ => 0, Enumerable.Range(0, 200_000));
        object Count(BudgetShare<Sale> share) => none.PrivateDecayedCount(share, Decay.None);
        (string Setting, Func<object> Make)[] refused =
        [
            ("groups", () => Count(plain.By(sale => sale.Shop))),
            ("groups", () => plain.By(sale => sale.Shop, [])),
            ("groups", () => plain.By(sale => sale.Shop, ["a", "a"])),
            ("groups", () => plain.By(sale => (sale.Shop, 1), [("a", 1)])),
            ("groups", () => capped.By(sale => sale.Shop, ["a"]).By(sale => sale.Shop)),
            ("groups", () => Count(plain.By(_ => 0, thousand).By(_ => 0, thousand))),
            ("groups", () => Count(Enumerable.Range(0, 8).Aggregate(plain, (share, _) => share.By(_ => 0, thousand)))),
            ("groups", () => none.PrivateQuantiles(manyGroups, Decay.None, Amount, 0, 1, [0.5])),
            ("by", () => Count(Enumerable.Range(0, 9).Aggregate(capped, (share, _) => share.By(sale => sale.Shop)))),
            ("cap", () => Count(plain.Capped(maxEvents: 1))),
            ("maxEvents", () => Count(capped.Capped(maxEvents: 0))),
            ("maxPerKey", () => Count(capped.Capped(maxPerKey: 1))),
            ("maxKeys", () => Count(capped.Capped(maxKeys: 1))),
            ("maxTotal", () => Count(capped.Capped(maxTotal: 0.5))),
            ("maxTotal", () => Count(capped.Capped(maxTotal: double.NaN))),
            ("maxTotal", () => none.PrivateMean(capped.Capped(maxTotal: 5), Decay.None, Amount, 0, 1)),
            ("minUsers", () => Count(capped.MinUsers(5))),
            ("minUsers", () => Count(Sale.Recorded(5, delta: 1e-6).Share(1).By(sale => sale.Shop).MinUsers(5))),
            ("min", () => none.PrivateLogQuantiles(plain, Decay.None, Amount, 0, 1, [0.5])),
            ("edges", () => none.PrivateBinnedCount(plain, Decay.None, Amount, [2, 1])),
            ("edges", () => none.PrivateBinnedCount(plain, Decay.None, Amount, [])),
        ];

        Assert.All(refused, each => Assert.Throws<ArgumentException>(each.Setting, each.Make));
    }

    private static double Amount(Sale sale) => sale.Amount;

    private static string Parity(Sale sale) => $"{sale.User % 2}";

    private static IObservable<Row> One(IObservable<PrivateValue> releases) =>
        releases.Select(release => RowOf(release.Time, release.Group, [("", release)]));

    private static IObservable<Row> Many<TKey>(IObservable<PrivateValues<TKey>> releases) =>
        releases.Select(release => RowOf(release.Time, release.Group, release.Select(pair => ($"{pair.Key}", pair.Value))));

    private static Row RowOf(DateTimeOffset time, PrivateGroup group, IEnumerable<(string Key, PrivateValue Release)> values)
    {
        Assert.All(values, value => Assert.Equal(group, value.Release.Group));
        var texts = values.Select(value => $"{value.Key}={Math.Round(value.Release.Value, 3) + 0.0}");
        return new(time, group, string.Join(' ', texts));
    }

    private sealed record Row(DateTimeOffset Time, PrivateGroup Group, string Values);
}
