using System.Text.Json;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>The stated limits, through the commands. Those that are about memory run in a process with a small heap.</summary>
public sealed class LimitTests : IDisposable
{
    private const int LongestWindow = 1 << 24;

    private static readonly Dictionary<string, (string Setting, int Limit, Func<int, string> Settings)> Cases = new()
    {
        ["metrics"] = ("metrics", 1000, count => Metrics(count, _ => "'kind':'count'")),
        ["window"] = ("metrics[0].window", LongestWindow, ticks => Metric($"'kind':'count','window':'{ticks}m'")),
        ["windows"] = ("metrics[0].windows", 64, count => Metric($"'kind':'count','windows':{List(count, i => $"'{i + 1}m'")}")),
        ["ranks"] = ("metrics[0].ranks", 64, count => Quantiles($"'ranks':{List(count, i => $"0.{i + 10}")}")),
        ["resolution"] = ("metrics[0].resolution", 10_000, bins => Quantiles($"'ranks':[0.5],'resolution':{bins}")),
        ["top"] = ("metrics[0].top", 1_000_000, top => Metric($"{Histogram(2)},'top':{top}")),
        ["cells"] = ("metrics[0].keys", (1 << 18) - 5, ticks => Metric($"{Histogram(1 << 10)},'window':'{ticks}m'")),
        ["duration"] = ("metrics[0].halfLife", 36_525, days => Metric($"'kind':'count','halfLife':'{days}d'")),
        ["maxEvents"] =
            ("user.maxEvents", 1_000_000, cap => $"'user':{{'field':'k','maxEvents':{cap}}},{Metric("'kind':'count'")}"),
    };

    private readonly CommandRig _rig = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => _rig.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public void ASetting_IsReplayedAtItsLimit_AndRefusedByNamePastIt(string name)
    {
        var (setting, limit, settings) = Cases[name];

        var inside = CommandRig.Run("replay", Pipeline(settings(limit)), OneEvent());
        var outside = CommandRig.Run("replay", Pipeline(settings(limit + 1)), OneEvent());

        Assert.True(inside.ExitCode == 0, inside.Error);
        Assert.NotEmpty(inside.Records);
        Assert.Equal((2, ""), (outside.ExitCode, outside.Out));
        Assert.StartsWith($"error: {setting}: ", outside.Error);
    }

    [Fact]
    public void AMillionListedKeys_AreReplayedInHalfAGibibyte_AndOneMoreIsRefused()
    {
        var inside = Run(512, "replay", Pipeline(Metric($"{Histogram(1_000_000)},'top':1")), OneEvent());
        var outside = Run(512, "replay", Pipeline(Metric($"{Histogram(1_000_001)},'top':1")), OneEvent());

        Assert.True(inside.ExitCode == 0, inside.Error);
        Assert.Equal(2, inside.Records.Count);
        Assert.Equal(2, outside.ExitCode);
        Assert.StartsWith("error: metrics[0].keys: lists more than the limit", outside.Error);
    }

    [Fact]
    public void ReplayOfTooManyTicks_IsRefusedByName()
    {
        var end = new DateTime(2023, 1, 1).AddMinutes(100_000_001).ToString("s");

        var outcome = CommandRig.Run("replay", Pipeline(Metric("'kind':'count'"), end), OneEvent());

        Assert.Equal(2, outcome.ExitCode);
        Assert.StartsWith("error: tick: gives 100,000,001 ticks", outcome.Error);
    }

    [Theory]
    [InlineData(512)]
    [InlineData(600)]
    public void AYearOfMinutesWithHundredsOfKeys_IsReadInASmallHeap(int keys)
    {
        var pipeline = Pipeline(Metric($"{Histogram(keys)},'window':'1h','top':1"), end: "2024-01-01");
        using var worker = WorkerProcess.WorkerWithHeapLimit(256, "replay", pipeline, EventsEveryMinute(525_600));

        // Releases begin only when every row is in.
        Wait.Until(() => worker.Out.Length > 0 || worker.HasExited, "the first release", worker.ToString);

        Assert.True(worker.Out.Contains("2023-01-01T00:01:00"), worker.Error);
    }

    [Fact]
    public void PlanOfTheMostHistograms_FitsASmallHeap()
    {
        var pipeline = Pipeline(Metrics(1000, i => $"{Histogram(100)},'window':'{1 + (i % 100)}m'"), delta: "1e-6");

        var outcome = Run(128, "plan", pipeline, "--json", "--error", "50");

        Assert.True(outcome.ExitCode == 0, outcome.Error);
        var stdDevs = PlannedMetrics(outcome).Select(metric => metric.GetProperty("stdDev").GetDouble()).ToList();
        Assert.Equal(1000, stdDevs.Count);
        Assert.Equal(100, stdDevs.Distinct().Count());
        Assert.Equal(stdDevs[..100], stdDevs[900..]);
    }

    [Fact]
    public void PlanOfTheMostWindowsOfTheGreatestLength_FitsASmallHeap()
    {
        var windows = List(64, i => $"'{LongestWindow - i}m'");

        var outcome = Run(128, "plan", Pipeline(Metric($"'kind':'count','windows':{windows}"), delta: "1e-6"), "--json");

        Assert.True(outcome.ExitCode == 0, outcome.Error);
        Assert.Equal(64, PlannedMetrics(outcome).Single().GetProperty("windows").GetArrayLength());
    }

    [Fact]
    public void ReplayThatOutgrowsItsHeapWhileReading_SaysSoInOneLine()
    {
        var pipeline = Pipeline(Metrics(99, _ => "'kind':'count'"), end: "2024-01-01");

        AssertOutOfMemory(Run(128, "replay", pipeline, EventsEveryMinute(50_000)));
    }

    [Fact]
    public void ReplayThatOutgrowsItsHeapWhileReleasing_SaysSoInOneLine()
    {
        var pipeline = Pipeline(Metric($"{Histogram(10_000)},'window':'7d','top':1"), end: "2024-01-01");

        AssertOutOfMemory(Run(128, "replay", pipeline, OneEvent()));
    }

    [Fact]
    public void PlanThatOutgrowsItsHeap_SaysSoInOneLine() =>
        AssertOutOfMemory(Run(128, "plan", Pipeline(Metric(Histogram(1_000_000)))));

    private static void AssertOutOfMemory(Outcome outcome)
    {
        Assert.Equal(Worker.Commands.MemoryFailure.Message, outcome.Error);
        Assert.Equal(1, outcome.ExitCode);
    }

    private static Outcome Run(int heapMebibytes, params string[] arguments)
    {
        using var worker = WorkerProcess.WorkerWithHeapLimit(heapMebibytes, arguments);
        return new(worker.ExitCode(), worker.Out, worker.Error);
    }

    private static JsonElement.ArrayEnumerator PlannedMetrics(Outcome plan) =>
        JsonElement.Parse(plan.Out).GetProperty("metrics").EnumerateArray();

    private static string List(int count, Func<int, string> item) =>
        $"[{string.Join(',', Enumerable.Range(0, count).Select(item))}]";

    private static string Metrics(int count, Func<int, string> settings) =>
        $"'metrics':{List(count, i => $"{{'name':'m{i}',{settings(i)}}}")}";

    private static string Metric(string settings) => Metrics(1, _ => settings);

    private static string Histogram(int keys) => $"'kind':'histogram','key':'k','keys':{List(keys, i => $"'k{i}'")}";

    private static string Quantiles(string settings) => Metric($"'kind':'quantiles','value':'v','min':0,'max':2,{settings}");

    private string Pipeline(string settings, string end = "2023-01-01T00:02:00Z", string delta = "0")
    {
        var range = $"'tick':'1m','start':'2023-01-01','end':'{end}'";
        var json = $"{{'name':'p','epsilon':1,'delta':{delta},{range},'input':{{'time':'t'}},{settings}}}";
        return _rig.Save("pipeline.json", json.Replace('\'', '"'));
    }

    private string OneEvent() => EventsEveryMinute(1);

    private string EventsEveryMinute(int minutes)
    {
        const long Start = 1_672_531_200;
        var rows = Enumerable.Range(0, minutes).Select(minute => $"{Start + (60 * minute)},k{minute % 500},1\n");
        return _rig.Save("events.csv", "t,k,v\n" + string.Concat(rows));
    }
}
