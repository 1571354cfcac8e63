using System.Reactive.Concurrency;
using System.Reactive.Linq;

namespace RxPrivacy.Operators.Tests.Reactive.Queries;

public sealed class BadInputTests
{
    private static readonly IObservable<Sale> None = Observable.Empty<Sale>();

    private static BudgetShare<Sale> Whole => Sale.Recorded(10).Share(1);

    private static StepClock<Sale> PerEvent => StepClock.PerEvent<Sale>();

    [Fact]
    public void WrongArgument_IsRefusedAtTheCall_ByName()
    {
        (string Name, Func<object> Call)[] calls =
        [
            ("epsilon", () => new PrivacyPipeline<Sale>(double.NaN, Sale.Tick)),
            ("epsilon", () => new PrivacyPipeline<Sale>(0, Sale.Tick)),
            ("tick", () => new PrivacyPipeline<Sale>(1, TimeSpan.Zero)),
            ("scheduler", () => new PrivacyPipeline<Sale>(1, Sale.Tick, Scheduler.Immediate)),
            ("delta", () => Sale.Recorded(1, delta: 0.5)),
            ("confidence", () => Sale.Recorded(1, confidence: 95)),
            ("end", () => Sale.Over(0)),
            ("grace", () => StepClock.EventTime<Sale>(Sale.Tick, sale => sale.Time, -Sale.Tick)),
            ("maxEvents", () => Sale.Recorded(1, user: UserCap.Of((Sale sale) => sale.User, 0))),
            ("per", () => Sale.Recorded(1, user: UserCap.Of((Sale sale) => sale.User, 1, Sale.Tick * 1.5))),
            ("user", () => UserCap.Of((Sale sale) => sale, 1)),
            ("user", () => new PrivacyPipeline<Sale>(1, PerEvent) { User = UserCap.Of((Sale sale) => sale.User, 1) }),
            ("fraction", () => Sale.Recorded(1).Share(1.01)),
            ("source", () => ((IObservable<Sale>)null).PrivateDecayedCount(Whole, Decay.None)),
            ("share", () => None.PrivateDecayedCount(null, Decay.None)),
            ("share", () => None.PrivateDistinctUsers(Whole)),
            ("decay", () => None.PrivateDecayedCount(Whole, null)),
            ("decay", () => None.PrivateDecayedCount(new PrivacyPipeline<Sale>(1, PerEvent).Share(1), Decay.Window(Sale.Tick))),
            ("value", () => None.PrivateWindowSum(Whole, 1, null, 0, 1)),
            ("min", () => None.PrivateWindowSum(Whole, 1, _ => 1, double.NegativeInfinity, 1)),
            ("max", () => None.PrivateWindowSum(Whole, 1, _ => 1, 1, 1)),
            ("window", () => None.PrivateWindowSum(Whole, TimeSpan.Zero, _ => 1, 0, 1)),
            ("window", () => None.PrivateWindowSum(Whole, int.MaxValue, _ => 1, 0, 1)),
            ("windows", () => None.PrivateWindowSums(Whole, [2, 2], _ => 1, 0, 1)),
            ("longest", () => None.PrivateAnyWindowSum(Whole, Decay.None, _ => 1, 0, 1)),
            ("steps", () => None.PrivateAnyWindowSum(Whole, Decay.Window(4), _ => 1, 0, 1).All()[0].Over(5)),
            ("keys", () => None.PrivateDecayedHistogram(Whole, Decay.None, sale => sale.Shop, ["a", "a"])),
            ("keys", () => None.PrivateDecayedHistogram(Whole, Decay.None, sale => sale.Shop, Array.Empty<string>())),
            ("keys", () => None.PrivateDecayedHistogram(Whole, Decay.None, sale => sale.Shop)),
            ("top", () => None.PrivateDecayedHistogram(Whole, Decay.None, sale => sale.Shop, Sale.Shops, top: 0)),
            ("key", () => None.PrivateDistinctCount(Whole, sale => sale)),
            ("halfLife", () => None.PrivateDistinctCount(Whole, sale => sale.User, Decay.HalfLife(Sale.Tick))),
            ("ranks", () => None.PrivateQuantiles(Whole, Decay.None, _ => 1, 0, 1, [50])),
            ("sensitivity", () => None.PrivateHolisticSum(Whole, Decay.None, () => _ => 1, 0, 0, 1)),
            ("beta", () => None.PrivateDecayedCount(DyadicShare(beta: 0.5), Decay.Window(4))),
            ("alpha", () => Decay.Exponential(1)),
            ("exponent", () => Decay.Polynomial(0)),
            ("weight", () => Decay.Custom(age => age, 3)),
        ];

        Assert.All(calls, call => Assert.Equal(call.Name, Assert.ThrowsAny<ArgumentException>(call.Call).ParamName));

        static BudgetShare<Sale> DyadicShare(double beta) => Sale.Recorded(1).Share(1, mechanism: Mechanism.Dyadic(beta));
    }

    [Fact]
    public void BadEvents_AreCountedByCause_AndLeaveEvenTheNoisyOutputUnchanged()
    {
        Sale[] good = [new(0, 2), new(1, 3, "b")];
        Sale[] bad =
        [
            null,
            new(0, double.NaN),
            new(1, double.PositiveInfinity),
            new(0, Shop: null),
            new(1, Shop: "z"),
            new(1, Shop: "throws"),
        ];
        var clean = Sale.Recorded(3, noise: UnsafeNoise.Seeded(1));
        var dirty = Sale.Recorded(3, noise: UnsafeNoise.Seeded(1));

        Assert.Equal(Run(clean, good), Run(dirty, [.. bad, .. good, .. bad]));

        var skipped = new Dictionary<SkipReason, long>
        {
            [SkipReason.SelectorThrew] = 4,
            [SkipReason.NotFinite] = 4,
            [SkipReason.MissingKey] = 2,
            [SkipReason.UnlistedKey] = 2,
        };
        Assert.Equal(skipped, dirty.Skipped);
        Assert.IsType<FormatException>(dirty.LastSelectorError);

        static string ShopOf(Sale sale) => sale.Shop == "throws" ? throw new FormatException() : sale.Shop;

        static PrivateValue[] Run(PrivacyPipeline<Sale> privacy, Sale[] sales)
        {
            var sums = sales.ToObservable()
                .PrivateDecayedHistogram(privacy.Share(1), Decay.None, ShopOf, Sale.Shops, sale => sale.Amount, 0, 5);
            return [.. sums.All().SelectMany(release => release.Values)];
        }
    }

    [Fact]
    public void SeededNoise_RepeatsAcrossRuns_ButNotAcrossSubscriptions()
    {
        static double[][] Run(int seed)
        {
            var privacy = Sale.Recorded(30, noise: UnsafeNoise.Seeded(seed));
            var count = None.PrivateDecayedCount(privacy.Share(0.5), Decay.Window(1));
            return [count.Values(), count.Values()];
        }

        Assert.Equal(Run(1), Run(1));
        Assert.NotEqual(Run(1)[0], Run(1)[1]);
        Assert.NotEqual(Run(1)[1], Run(2)[0]);
    }
}
