using System.Reactive.Linq;
using RxPrivacy.Guards;

namespace RxPrivacy.Operators.Tests.Guards;

/// <summary>Each limit on a setting of the operators: at it they release, and just past it they name the setting.</summary>
public sealed class SettingLimitTests
{
    private static readonly IObservable<Sale> OneSale = Observable.Return(new Sale(0));

    private static readonly Dictionary<string, (string Setting, int Limit, Func<int, double> FirstRelease)> Cases = new()
    {
        ["listed keys"] = ("keys", 1_000_000, keys => Histogram(keys, Decay.None)),
        ["window"] = ("window", 1 << 24, ticks => Count(Decay.Window(ticks))),
        ["window with delta"] = ("window", 1 << 24, ticks => Count(Decay.Window(ticks), delta: 1e-6)),
        ["any window with delta"] = ("window", 1 << 24, AnyWindow),
        ["distinct window"] = ("window", 1 << 24, Distinct),
        ["custom decay"] = ("steps", 1 << 20, steps => Count(Decay.Custom(_ => 1, steps))),
        ["windows"] = ("windows", 64, Windows),
        ["ranks"] = ("ranks", 64, ranks => Quantiles(ranks, resolution: 100)),
        ["resolution"] = ("resolution", 10_000, resolution => Quantiles(ranks: 1, resolution)),
        ["maxEvents"] = ("maxEvents", 1_000_000, cap => Count(Decay.None, user: UserCap.Of((Sale sale) => sale.User, cap))),
        ["sensitivity"] = ("sensitivity", 1_000_000, Holistic),

        // Such a window's tree has five levels, each of which counts as a tick remembered.
        ["ticks remembered × keys"] = ("keys", (1 << 18) - 5, ticks => Histogram(1 << 10, Decay.Window(ticks))),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void AtTheLimit_TheOneEventIsReleased(string name) =>
        Assert.Equal(1, Cases[name].FirstRelease(Cases[name].Limit), tolerance: 1e-6);

    [Theory]
    [MemberData(nameof(Names))]
    public void PastTheLimit_IsRefusedByName(string name)
    {
        var (setting, limit, firstRelease) = Cases[name];

        Assert.Equal(setting, Assert.Throws<ArgumentException>(() => firstRelease(limit + 1)).ParamName);
    }

    [Fact]
    public void EndlessLists_AreRefusedWithoutBeingReadToTheEnd()
    {
        static IEnumerable<int> Endless()
        {
            for (var i = 1; i <= Limits.Keys + 1; i++)
                yield return i;

            Assert.Fail("The list was read past every limit.");
        }

        var share = Share();
        Func<Sale, double> amount = sale => sale.Amount;
        var durations = Endless().Select(i => Sale.Tick * i);
        var ranks = Endless().Select(i => 0.5 / i);

        Assert.Throws<ArgumentException>("windows", () => OneSale.PrivateWindowSums(share, Endless(), amount, 0, 1));
        Assert.Throws<ArgumentException>("windows", () => OneSale.PrivateWindowSums(share, durations, amount, 0, 1));
        Assert.Throws<ArgumentException>("ranks", () => OneSale.PrivateQuantiles(share, Decay.None, amount, 0, 1, ranks));
        Assert.Throws<ArgumentException>("keys", () => OneSale.PrivateDecayedHistogram(share, Decay.None, _ => 0, Endless()));
    }

    private static BudgetShare<Sale> Share(double delta = 0, UserCap<Sale> user = null, double epsilon = 1) =>
        Sale.Recorded(ticks: 2, delta, epsilon: epsilon, user: user).Share(1);

    private static double Count(Decay decay, double delta = 0, UserCap<Sale> user = null) =>
        OneSale.PrivateDecayedCount(Share(delta, user), decay).Values()[0];

    private static double Distinct(int ticks) =>
        OneSale.PrivateDistinctCount(Share(), sale => sale.Shop, Decay.Window(ticks)).Values()[0];

    private static double Holistic(int sensitivity) =>
        OneSale.PrivateHolisticSum(Share(), Decay.None, () => sale => sale.Amount, sensitivity, 0, 1).Values()[0];

    private static double AnyWindow(int ticks) =>
        OneSale.PrivateAnyWindowSum(Share(delta: 1e-6), Decay.Window(ticks), sale => sale.Amount, 0, 1)
            .All()[0].Over(ticks).Value;

    private static double Histogram(int keys, Decay decay) =>
        OneSale.PrivateDecayedHistogram(Share(), decay, _ => keys - 1, Enumerable.Range(0, keys)).All()[0][keys - 1].Value;

    private static double Windows(int count) =>
        OneSale.PrivateWindowSums(Share(), Enumerable.Range(1, count), sale => sale.Amount, 0, 1).All()[0][count].Value;

    private static double Quantiles(int ranks, int resolution)
    {
        var wanted = Enumerable.Range(1, ranks).Select(i => 0.5 / i);
        var share = Share(epsilon: 1e6);
        var releases = OneSale.PrivateQuantiles(share, Decay.None, sale => sale.Amount, 0, 2, wanted, null, resolution);
        return releases.All()[0][0.5].Value;
    }
}
