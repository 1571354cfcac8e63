using System.Globalization;
using System.Text.RegularExpressions;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Soak.Runs;

namespace RxPrivacy.Worker.Tests.Hosting;

/// <summary>Users' own programs, as real processes: with a kept pipeline, or with metrics in C# from topic to topic.</summary>
public sealed class OwnProgramTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("rxprivacy-program-");

    [Fact]
    public void KeptPipeline_SurvivesEightKills_WithItsCapIntact_AndEveryTickWithOneValue()
    {
        const int Kills = 8;
        const int NewUsers = 20;
        var random = new Random(8);
        List<Line> lines = [];
        for (var run = 1; run <= Kills + 1; run++)
        {
            using var program = WorkerProcess.Soak("kept", _folder.FullName, $"{run * NewUsers}");

            // Each kill comes once the cap has begun to fill further. The last run fills it.
            var before = lines.Where(line => line.Metric == "total").Select(line => line.Value).LastOrDefault();
            var goal = run > Kills ? run * NewUsers * KeptProgram.Cap : before + 1;
            Wait.Until(() => LinesOf(program).Exists(line => line.Metric == "total" && line.Value > goal - 0.5), "a total");
            Thread.Sleep(run > Kills ? 300 : random.Next(60));
            program.Kill();
            lines.AddRange(LinesOf(program));
        }

        var most = lines.Where(line => line.Metric == "total").Max(line => line.Value);
        Assert.Equal((Kills + 1) * NewUsers * KeptProgram.Cap, most, tolerance: 0.5);
        Assert.All(lines.GroupBy(line => (line.Metric, line.Time)), repeats => Assert.Single(repeats.Distinct()));
        Assert.All(["total", "noisy"], metric =>
        {
            var times = lines.Where(line => line.Metric == metric).Select(line => line.Time).Distinct().ToList();
            Assert.All(times.Zip(times.Skip(1)), pair => Assert.Equal(KeptProgram.Tick.Ticks, pair.Second - pair.First));
        });
    }

    [Fact]
    public void SecondProcessOnAKeptFolder_IsRefused()
    {
        using var first = WorkerProcess.Soak("kept", _folder.FullName, "1");
        Wait.Until(() => LinesOf(first).Count > 0, "a release", first.ToString);

        var privacy = new PrivacyPipeline<int>(1, KeptProgram.Tick);
        var refusal = Assert.Throws<PrivacyBudgetException>(() => privacy.KeepStateIn(_folder.FullName));

        Assert.Contains($"{_folder.FullName}: it is locked by another process", refusal.Message);
    }

    [Fact]
    public async Task MetricsInCode_KilledAtRandomMoments_MatchTheOracle_AndAreServed()
    {
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(100));
        var random = new Random(5);
        rig.Feed(0, 40, count: 2000);
        for (var kill = 0; kill < 3; kill++)
        {
            var doomed = CodedWorker.Start(rig);
            doomed.AwaitLog("is running");
            Thread.Sleep(random.Next(500));
            doomed.Kill();
        }

        var worker = CodedWorker.Start(rig);
        worker.AwaitLog("is running");
        rig.AwaitTicks(40);
        Assert.Empty(rig.Faults(40));

        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        Task<string> Get(string purpose, string path) => client.GetStringAsync(
            worker.AwaitLog($@"Serving {purpose}.* at (http://\S+)") + path, TestContext.Current.CancellationToken);
        Wait.Until(() => Get("the live page", "/").Result.Contains("<svg", StringComparison.Ordinal), "a chart");
        Assert.Contains("sum, window 400ms", await Get("the live page", "/"));
        Assert.Contains("metric=\"genres\",key=\"Drama\"", await Get("the live page", "/metrics"));
        Assert.Equal("live\n", await Get("/live", "/live"));
        Assert.Contains("rxprivacy_ticks_published_total", await Get("exact counters", "/metrics"));
    }

    [Fact]
    public void KeptStateSample_GoesOnInItsSecondRun_AtNoNewCharge()
    {
        string[] Run()
        {
            using var sample = WorkerProcess.Sample("KeptState", _folder.FullName);
            Assert.Equal(0, sample.ExitCode());
            return sample.Out.Split('\n');
        }

        var first = Run();
        var second = Run();

        Assert.EndsWith("visits", first[0]);
        Assert.DoesNotContain(second[0], first);
        Assert.StartsWith("Charged 1 time", second[^1]);
    }

    [Fact]
    public void TopicToTopicSample_PrintsItsReleases()
    {
        using var sample = WorkerProcess.Sample("TopicToTopic");

        Assert.Equal(0, sample.ExitCode());
        Assert.Matches(@"checkout +-?\d+", sample.Out);
        Assert.Matches(@"buyers +-?\d+", sample.Out);
    }

    public void Dispose() => _folder.Delete(recursive: true);

    // A line that a kill cut short has no semicolon.
    private static List<Line> LinesOf(WorkerProcess program) =>
    [
        .. Regex.Matches(program.Out, @"(\w+) (\d+) (\S+);").Select(line => new Line(
            line.Groups[1].Value,
            long.Parse(line.Groups[2].Value, CultureInfo.InvariantCulture),
            double.Parse(line.Groups[3].Value, CultureInfo.InvariantCulture))),
    ];

    private sealed record Line(string Metric, long Time, double Value);
}
