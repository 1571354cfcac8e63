using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Confluent.Kafka;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Hosting;

public sealed class FaultTests
{
    private static readonly HttpClient Http = new(new SocketsHttpHandler { UseProxy = false });

    [Fact]
    public void BrokerDownThenSlowAndFailing_IsRiddenOut()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);
        rig.Broker.GoOffline();
        var worker = rig.Start("--health", "0");
        var health = worker.AwaitLog(@"/ready at (\S+)");
        worker.AwaitLog("Waiting for");
        Assert.Equal(
            (HttpStatusCode.OK, HttpStatusCode.ServiceUnavailable),
            (Get($"{health}/live").Status, Get($"{health}/ready").Status));

        rig.Broker.Delay(TimeSpan.FromMilliseconds(30));
        foreach (var request in Enum.GetValues<BrokerRequest>())
        {
            rig.Broker.Fail(request, ErrorCode.NotLeaderForPartition, times: 2);
            rig.Broker.Fail(request, ErrorCode.Unknown, times: 2);
        }

        rig.Broker.GoOnline();

        Assert.Equal(0, worker.ExitCode());
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData(null)]
    [InlineData("reader")]
    public void SigtermWithTheBrokerGone_EndsIt(string? role)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs signals.");
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(100), faults: true).AsCluster();
        var worker = role is null ? rig.Start() : rig.Start("--role", role);
        worker.AwaitLog("is running|now has");
        rig.Broker.GoOffline();
        worker.AwaitLog("Kafka: ");

        worker.Signal("TERM");

        Assert.Equal(0, worker.ExitCode());
    }

    [Fact]
    public void InputLostToRetention_IsReported()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);
        rig.Advance(3);
        var lost = Viewing.Generate(9, 50, rig.Timeline.StartOf(4), rig.Timeline.StartOf(9));
        rig.Produce(lost.Select(viewing => viewing.ToJson()), partition: 1);
        rig.Broker.DeleteRecords(rig.Input, 1, before: rig.EndOffset(rig.Input, 1));
        rig.Feed(3, 12);

        var worker = rig.Start();

        Assert.Equal(0, worker.ExitCode());
        Assert.Contains($"retention deleted 50 records from partition 1 of {rig.Input} (offsets 100 to 149)", worker.Error);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void BadLateAndFutureRecords_AreCountedForTheOperatorAndChangeNothing()
    {
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(200));
        rig.Settings["kafka"]["client"] = new JsonObject { ["sasl.password"] = "secret-password" };
        var good = new Viewing(rig.Timeline.Start, "secret-user", "secret-film", "Drama", 3);
        rig.Produce([
            null,
            [0xff, 0xfe, (byte)'{'],
            "secret, and not JSON"u8.ToArray(),
            Encoding.UTF8.GetBytes($"{{\"a\":{new string('[', 50_000)}"),
            """{"time":"secret"}"""u8.ToArray(),
            (good with { Time = good.Time.AddHours(1.5) }).ToJson(),
            (good with { Time = good.Time.AddYears(1) }).ToJson(),
            [0, 0, 0, 0, 7, .. good.ToJson()]]);
        ProduceCompressed(rig, (good with { Film = new('x', 5 << 20) }).ToJson());
        rig.Fed.Add(good);
        rig.Feed(0, 5);
        var worker = rig.Start("--counters", "0", "--health", "0", "--log", "json");
        var counters = worker.AwaitLog("not private, at ([^\"]+)");
        var health = worker.AwaitLog("/ready at ([^\"]+)");
        rig.AwaitTicks(5);
        rig.Produce([good.ToJson()]);
        Wait.Until(
            () => Get($"{counters}/metrics").Text.Contains("\"late\"", StringComparison.Ordinal),
            "the late event",
            worker.ToString);
        rig.AwaitTicks(rig.Timeline.TickOf(DateTime.UtcNow.Ticks) + 1);

        var page = Get($"{counters}/metrics").Text;
        Assert.StartsWith("http://127.0.0.1:", counters);
        Assert.StartsWith("# NOT PRIVATE", page);
        string[] causes =
            ["tombstone", "invalid_utf8", "invalid_json", "too_deep", "too_large", "invalid_time", "too_far_ahead", "late"];
        foreach (var cause in causes)
            Assert.Contains($"rxprivacy_events_rejected_total{{pipeline=\"{rig.Name}\",cause=\"{cause}\",field=\"\"}} 1\n", page);

        Assert.Contains($"rxprivacy_events_accepted_total{{pipeline=\"{rig.Name}\"}} 302\n", page);
        var alertRules = File.ReadAllText(Path.Combine(AppContext.BaseDirectory, "alerts.yaml"));
        Assert.All(Regex.Matches(alertRules, @"rxprivacy_\w+"), counter => Assert.Contains($"\n{counter}{{pipeline=", page));
        Assert.Equal(HttpStatusCode.Forbidden, Get($"{counters}/metrics", host: "rebound.example").Status);
        Assert.Equal(
            (HttpStatusCode.OK, HttpStatusCode.NotFound),
            (Get($"{health}/ready").Status, Get($"{health}/metrics").Status));
        var latest = rig.Releases.All.Max(sent => sent.Release.Time);
        Assert.Empty(rig.Faults(rig.Timeline.TickOf(latest.UtcTicks) - 1));

        worker.Kill();
        var state = Directory.GetFiles(rig.State).SelectMany(File.ReadAllBytes).Where(part => part != 0);
        Assert.DoesNotContain("secret", worker.Error + page + Encoding.Latin1.GetString([.. state]));
        var log = worker.Error.Split('\n').Where(line => !line.StartsWith("warning: epsilon", StringComparison.Ordinal));
        Assert.All(log, line => JsonDocument.Parse(line).Dispose());
    }

    // A real broker's limit applies to the compressed size.
    private static void ProduceCompressed(Rig rig, byte[] value)
    {
        var config = new ProducerConfig
        {
            BootstrapServers = rig.Address,
            MessageMaxBytes = 8 << 20,
            CompressionType = CompressionType.Gzip,
        };
        using var producer = new ProducerBuilder<Null, byte[]>(config).Build();
        producer.Produce(rig.Input, new() { Value = value });
        producer.Flush(TestContext.Current.CancellationToken);
    }

    private static (HttpStatusCode Status, string Text) Get(string url, string host = null)
    {
        using var request = new HttpRequestMessage(HttpMethod.Get, url) { Headers = { Host = host } };
        using var response = Http.Send(request);
        return (response.StatusCode, new StreamReader(response.Content.ReadAsStream()).ReadToEnd());
    }
}
