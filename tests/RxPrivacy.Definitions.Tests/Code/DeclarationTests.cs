using System.Reactive.Linq;
using System.Reactive.Subjects;

namespace RxPrivacy.Definitions.Tests.Code;

/// <summary>What may be written as a durable pipeline's metrics.</summary>
public sealed class DeclarationTests
{
    private static readonly Dictionary<string, Func<IObservable<Order>, IObservable<Order>>> Harmful = new()
    {
        ["Take"] = orders => orders.Take(5),
        ["Skip"] = orders => orders.Skip(1),
        ["TakeWhile"] = orders => orders.TakeWhile(order => order.Total > 0),
        ["Distinct"] = orders => orders.Distinct(order => order.User),
        ["DistinctUntilChanged"] = orders => orders.DistinctUntilChanged(),
        ["SelectMany"] = orders => orders.SelectMany(order => new[] { order, order }),
        ["Scan"] = orders => orders.Scan((sum, order) => order with { Total = sum.Total + order.Total }),
        ["Merge"] = orders => orders.Merge(orders),
        ["Throttle"] = orders => orders.Throttle(TimeSpan.FromSeconds(1)),
        ["Delay"] = orders => orders.Delay(TimeSpan.FromSeconds(1)),
        ["Do"] = orders => orders.Do(_ => { }),
        ["RefCount"] = orders => orders.Publish().RefCount(),
        ["Where with an index"] = orders => orders.Where((_, index) => index % 2 == 0),
        ["Select with an index"] = orders => orders.Select((order, index) => order with { Total = index }),
        ["Subject"] = _ => new Subject<Order>(),
    };

    public static TheoryData<string> Operators => [.. Harmful.Keys];

    [Theory]
    [MemberData(nameof(Operators))]
    public void OperatorThatCouldBreakTheGuarantee_IsRefusedByName_AlsoAmongHarmlessOnes(string name)
    {
        static IObservable<Order> Harmless(IObservable<Order> orders) => orders.Where(_ => true).Select(order => order);

        AssertRefused($"\"count\" has {name} in front", (orders, privacy) => [Count(Harmful[name](orders), privacy)]);
        AssertRefused($"has {name} in", (orders, privacy) => [Count(Harmless(Harmful[name](Harmless(orders))), privacy)]);
    }

    [Fact]
    public void MetricThatCannotBeStoredOrPublished_IsRefused()
    {
        AssertRefused("between 1 and 1000", (_, _) => []);
        AssertRefused("metrics[0]: is null", (_, _) => [null]);
        AssertRefused("metrics[0]: has no name", (orders, privacy) => [Count(orders, privacy, name: null)]);
        AssertRefused("metrics[1]: \"count\" is the name", (orders, privacy) => [Count(orders, privacy), Count(orders, privacy)]);
        AssertRefused("some other pipeline", (orders, _) => [Count(orders, new(1, TimeSpan.FromMinutes(1)))]);
        AssertRefused("holistic", (orders, privacy) =>
            [orders.PrivateHolisticSum(privacy.Share(1, "runs"), Decay.None, () => _ => 1, 1, 0, 1)]);
        AssertRefused("any window", (orders, privacy) =>
            [orders.PrivateAnyWindowSum(privacy.Share(1, "any"), Decay.Window(2), _ => 1, 0, 1)]);
        AssertRefused("print alike", (orders, privacy) =>
            [orders.PrivateDecayedHistogram(privacy.Share(1, "keys"), Decay.None, _ => new object(), [new(), new()])]);
    }

    [Fact]
    public void NothingCanBeSubscribedTo_OrSaved()
    {
        Action<IObservable<Order>, PrivacyPipeline<Order>>[] misuses =
        [
            (orders, _) => orders.Subscribe(_ => { }),
            (orders, privacy) => Count(orders, privacy).Subscribe(_ => { }),
            (_, privacy) => Count(Observable.Never<Order>(), privacy).Subscribe(_ => { }),
            (_, privacy) => privacy.Suspend(),
        ];

        Assert.All(misuses, misuse => AssertRefused("Return the metrics", (orders, privacy) =>
        {
            misuse(orders, privacy);
            return [Count(orders, privacy)];
        }));
    }

    [Fact]
    public void Shares_MustFit_ButForRounding()
    {
        PipelineDefinition<Order> With(double a, double b) =>
            new(Order.Section(), (orders, privacy) => [Count(orders, privacy, "a", a), Count(orders, privacy, "b", b)]);

        Assert.Throws<PrivacyBudgetException>(() => With(0.5, 0.500001));
        Assert.Equal("1 1 1", Order.Table(With(0.18, 1 - 0.18).Replay([Order.At(0)], UnsafeNoise.None))["b"]);
    }

    [Fact]
    public void SectionWithMetricsOfItsOwn_IsRefused()
    {
        var section = Order.Section("'metrics': [{ 'name': 'n', 'kind': 'count' }]");

        var refusal = Assert.ThrowsAny<InvalidOperationException>(
            () => new PipelineDefinition<Order>(section, (orders, privacy) => [Count(orders, privacy)]));

        Assert.StartsWith("metrics: must be left out", refusal.Message);
    }

    private static PrivateMetric<PrivateValue> Count(
        IObservable<Order> orders, PrivacyPipeline<Order> privacy, string name = "count", double share = 0.5) =>
        orders.PrivateDecayedCount(privacy.Share(share, name), Decay.None);

    private static void AssertRefused(string text, Func<IObservable<Order>, PrivacyPipeline<Order>, IPrivateMetric[]> metrics)
    {
        var refusal = Assert.ThrowsAny<InvalidOperationException>(() => new PipelineDefinition<Order>(Order.Section(), metrics));
        Assert.Contains(text, refusal.Message);
    }
}
