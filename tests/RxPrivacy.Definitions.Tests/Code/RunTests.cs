using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Text;
using System.Text.Json;
using Microsoft.Reactive.Testing;
using RxPrivacy.Kafka;

namespace RxPrivacy.Definitions.Tests.Code;

/// <summary>One definition in virtual time, over a list and over a file.</summary>
public sealed class RunTests : IDisposable
{
    private const string Capped = Order.Range + ", 'grace': '10s', 'user': { 'field': 'user', 'maxEvents': 2 }";

    private static readonly Order[] Orders =
    [
        Order.At(0.1, 5), Order.At(0.2, 20, "b", "bob"), Order.At(1.1, 3), Order.At(1.2, 7), Order.At(2.5, 2, "c", "cy"),
    ];

    private static readonly Dictionary<string, string> Expected = new()
    {
        ["large"] = "20 20 0",
        ["shops/a"] = "1 2 2",
        ["shops/b"] = "1 1 1",
        ["totals/1m"] = "15 3 2",
        ["totals/2m"] = "15 18 5",
        ["buyers"] = "2 2 3",
        ["mean"] = "- - -",
    };

    private readonly string _file = Path.GetTempFileName();
    private readonly TestScheduler _scheduler = new();
    private readonly PipelineDefinition<Order> _shop = new(Order.Section(Capped), Metrics);

    [Fact]
    public void VirtualTime_AList_AndAFile_GiveTheSameReleases()
    {
        File.WriteAllLines(_file, Orders.Reverse().Select(Json));
        _scheduler.AdvanceTo(Order.Start.Ticks);
        var live = _scheduler.CreateHotObservable([.. Orders.Select(each => ReactiveTest.OnNext(each.Time.Ticks, each))]);
        var observer = _scheduler.CreateObserver<PublishedRelease>();
        _shop.Run(live, _scheduler, UnsafeNoise.Seeded(1)).Subscribe(observer);
        _scheduler.Start();
        var releases = observer.Messages.SkipLast(1).Select(message => message.Value.Value).ToList();

        Assert.Equal(Expected, Order.Table(_shop.Replay(Orders, UnsafeNoise.None)));
        Assert.Equal(releases, _shop.Replay(Orders, UnsafeNoise.Seeded(1)).ToEnumerable());
        Assert.Equal(releases, _shop.ReplayFile(_file, UnsafeNoise.Seeded(1)).ToEnumerable());
        Assert.Equal(Order.Start.AddSeconds(70).Ticks, observer.Messages[0].Time);
        Assert.Equal(ReactiveTest.OnCompleted<PublishedRelease>(Order.Start.AddSeconds(190).Ticks), observer.Messages[^1]);
    }

    [Theory]
    [InlineData("'grace': '0s'")]
    [InlineData("'grace': '0s', 'input': { 'time': 'time' }")]
    public void WithoutAStart_ATestsClockNeedNotBeSet(string settings)
    {
        var orders = new Subject<Order>();
        List<PublishedRelease> releases = [];
        var definition = new PipelineDefinition<Order>(Order.Section(settings), (events, privacy) =>
            [events.PrivateDecayedCount(privacy.Share(1, "count"), Decay.Window(1))]);
        definition.Run(orders, _scheduler, UnsafeNoise.None).Subscribe(releases.Add);

        orders.OnNext(Order.At(0) with { Time = _scheduler.Now });
        _scheduler.AdvanceBy(TimeSpan.FromMinutes(2).Ticks);

        Assert.Equal("1 0", Order.Table(releases)["count"]);
    }

    [Fact]
    public void GroupsAndACap_GoOnTheShare_AndWhatWhereDropsUsesNoneOfIt()
    {
        var definition = new PipelineDefinition<Order>(Order.Section(Capped), (orders, privacy) =>
        {
            var share = privacy.Share(1, "sum").Capped(maxEvents: 1).By(order => order.Shop, ["b", "a"]);
            return [orders.Where(order => order.Total != 5).PrivateDecayedSum(share, Decay.None, order => order.Total, 0, 50)];
        });

        var run = definition.Replay(Orders, UnsafeNoise.None);

        Assert.Equal(new Dictionary<string, string> { ["sum/b"] = "20 20 20", ["sum/a"] = "0 3 3" }, Order.Table(run));
        Assert.Contains(run.Warnings, warning => warning.Contains("the group of sum is not among"));
    }

    [Fact]
    public void LambdaThatThrows_CostsThatEventInThatMetric_AndItsMessageGoesNowhere()
    {
        static bool Check(Order order) => order.Shop == "b" ? throw new FormatException("secret") : true;
        var definition = new PipelineDefinition<Order>(Order.Section(), (orders, privacy) =>
        [
            orders.Where(Check).PrivateDecayedCount(privacy.Share(0.2, "where"), Decay.None),
            orders.Select(order => Check(order) ? order : null).PrivateDecayedCount(privacy.Share(0.2, "select"), Decay.None),
            orders.PrivateDecayedCount(privacy.Share(0.2, "predicate"), Decay.None, Check),
            orders.PrivateDecayedCount(privacy.Share(0.2, "all"), Decay.None),
            orders.PrivateDecayedSum(privacy.Share(0.2, "never"), Decay.None, _ => double.NaN, 0, 1),
        ]);

        var run = definition.Replay([.. Orders, null, Order.At(3)], UnsafeNoise.None);

        Assert.Equal(["1 3 4", "1 3 4", "1 3 4", "2 4 5", "0 0 0"], Order.Table(run).Values);
        Assert.Contains("Passed over 1: a lambda of where (FormatException) is throwing an exception.", run.Warnings);
        Assert.Contains("Passed over 1: a time at or after end.", run.Warnings);
        Assert.EndsWith("The likely cause: the value of never is not a finite number.", run.Warnings[^1]);
        Assert.DoesNotContain("secret", string.Concat(run.Warnings));
    }

    [Fact]
    public void Run_IsSubscribedToOnce()
    {
        var run = _shop.Replay(Orders);
        run.Wait();

        Assert.Throws<PrivacyBudgetException>(() => run.Wait());
    }

    [Fact]
    public void NoLineOfAFile_ChangesHowAnotherIsRead()
    {
        string[] odd =
        [
            "{\"user\": \"open", "[", "null", "\0\0\0", "/*", "{\"time\":\"2024-01-01\",\"user\":\"x\",\"total\":[]}", "\r",
            $"{{\"time\":\"2024-01-01\",\"user\":\"{new string('x', 5 << 20)}\"}}",
        ];
        foreach (var line in odd)
        {
            File.WriteAllText(_file, string.Join("\r\n", [line, .. Orders.Select(Json)]), Encoding.UTF8);

            Assert.Equal(Expected, Order.Table(_shop.ReplayFile(_file, UnsafeNoise.None)));
        }
    }

    [Fact]
    public void FileOfAnotherFormat_IsRefusedBeforeAnyRelease()
    {
        File.WriteAllText(_file, "time,user\n2024-01-01,secret\n");

        var refusal = Assert.Throws<InvalidDataException>(() => _shop.ReplayFile(_file).FirstAsync().Wait());

        Assert.Contains("JSON Lines", refusal.Message);
        Assert.DoesNotContain("secret", refusal.Message);
        Assert.Throws<FileNotFoundException>(() => _shop.ReplayFile(_file + "x").FirstAsync().Wait());
    }

    [Fact]
    public void KeysThatPublishAlike_AreOneKey()
    {
        var definition = new PipelineDefinition<Order>(Order.Section(Order.Range + ", 'delta': 1e-6"), (orders, privacy) =>
            [orders.PrivateDecayedHistogram(privacy.Share(1, "shops"), Decay.Window(1), order => order.Shop)]);
        var orders = Enumerable.Range(0, 2000).Select(i => Order.At(i % 2, shop: i < 1000 ? "\uD800" : "\uDC00"));

        var table = Order.Table(definition.Replay(orders, UnsafeNoise.None));

        Assert.Equal("shops/\uFFFD", Assert.Single(table).Key);
    }

    public void Dispose() => File.Delete(_file);

    private static string Json(Order order) => JsonSerializer.Serialize(order, JsonSerializerOptions.Web);

    private static IPrivateMetric[] Metrics(IObservable<Order> orders, PrivacyPipeline<Order> privacy) =>
    [
        (from order in orders where order.Total > 10 select order.Total)
            .PrivateWindowSum(privacy.Share(0.2, "large").For<double>(), 2, total => total, 0, 100),
        orders.PrivateDecayedHistogram(privacy.Share(0.2, "shops"), Decay.None, order => order.Shop, ["a", "b"]),
        orders.PrivateWindowSums(privacy.Share(0.2, "totals"), [1, 2], order => order.Total, 0, 10),
        orders.PrivateDistinctUsers(privacy.Share(0.2, "buyers")),
        orders.PrivateMean(privacy.Share(0.2, "mean"), Decay.None, order => order.Total, 0, 10),
    ];
}
