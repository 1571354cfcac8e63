using System.Text.Json.Nodes;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Soak.Runs;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>Metrics, keys and shares that come and go while a pipeline lives.</summary>
public sealed class MetricChangeTests
{
    [Theory]
    [InlineData("", 3)]
    [InlineData("4m", 4)]
    public void RunningPipeline_GainsAKey_AndGivesARetiredShareToANewMetric(string per, int firstTick)
    {
        using var rig = Prepared(per, isCapped: per != "");
        rig.Feed(0, 2);
        rig.Advance(2);
        rig.Settings["metrics"] = Metrics("'Drama','Western','Comedy'", "new");
        rig.Advance(2);
        rig.Feed(2, 12);

        rig.Host().Finish();

        var releases = rig.Releases;
        Assert.Null(releases.Find("old", rig.Timeline.EndOf(2)));
        Assert.Null(releases.Find("new", rig.Timeline.StartOf(firstTick)));
        Assert.Null(releases.Find("genres/Western", rig.Timeline.EndOf(2)));
        AssertTotal(rig, "new", firstTick, _ => true);
        AssertTotal(rig, "genres/Western", firstTick: 3, viewing => viewing.Genre == "Western");
        AssertTotal(rig, "genres/Comedy", firstTick: 0, viewing => viewing.Genre == "Comedy");
    }

    [Fact]
    public void UnderACapForLife_AKeyIsGained_ButNoShareComesBack()
    {
        using var rig = Prepared(per: null, isCapped: true);
        rig.Feed(0, 2);
        rig.Advance(2);

        rig.Settings["metrics"] = Metrics("'Drama','Comedy'", "new");
        Assert.Contains("not refunded", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
        rig.Settings["metrics"] = Metrics("'Drama','Comedy','Western'", "old");
        rig.Settings["user"]["maxEvents"] = 50;
        Assert.Contains("not refunded", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
        rig.Settings["user"]["maxEvents"] = 100;
        Assert.Contains("genres goes on, and gains Western", rig.Host(ticksPassed: 12).Finish().Text);
    }

    [Fact]
    public void ChangedBoundWithALaterEnd_StartsEmptyAtTheOldEnd()
    {
        using var rig = new Rig(ticks: 6);
        rig.Feed(0, 6);
        rig.Host().Finish();
        rig.Feed(6, 12);
        rig.Settings["end"] = rig.Timeline.StartOf(12);
        rig.Settings["metrics"][1]["max"] = 9;

        Assert.Contains("because max has changed", rig.Host().Finish().Text);

        // The window has four ticks, of which two lie before the old end.
        var end = rig.Timeline.EndOf(7);
        var sinceTheOldEnd = rig.Fed.Where(viewing => viewing.Time >= rig.Timeline.StartOf(6) && viewing.Time < end);
        Assert.Equal(sinceTheOldEnd.Sum(viewing => viewing.Stars), rig.Releases.Find("stars", end).Value.Value, 0.01);
    }

    // Whether such a record had been read depends on how long the others took.
    [Fact]
    public void RecordThatWasSeenButNotRead_CountsForOldKeysAlone()
    {
        using var rig = Prepared(per: null, isCapped: false);
        rig.Advance(1);
        rig.Feed(5, 12);

        // This step comes once the records have been surveyed, and before any is stored.
        Assert.IsType<TimeoutException>(rig.Host(ticksPassed: 1, new() { OnStep = step => Kill(step, Step.Read) }).Outcome());
        rig.Settings["metrics"] = Metrics("'Drama','Comedy','Western'", "old");
        rig.Advance(1);
        rig.Host().Finish();

        AssertTotal(rig, "genres/Western", firstTick: 0, _ => false);
        AssertTotal(rig, "genres/Drama", firstTick: 0, viewing => viewing.Genre == "Drama");
    }

    [Fact]
    public void StateOfFormat1_GainsAKeyInTheMiddleOfItsList()
    {
        var name = StateSample.Names[0];
        using var rig = StateSample.Resume(Path.Combine(AppContext.BaseDirectory, "Durability", "Samples", "v1", name), name);
        var genres = rig.Settings["metrics"].AsArray().First(metric => (string)metric["name"] == "genres");
        genres["keys"].AsArray().Insert(1, "Western");

        Assert.Contains("genres goes on, and gains Western", rig.Host(options: StateSample.Options()).Finish().Text);
    }

    [Theory]
    [InlineData("")]
    [InlineData("3m")]
    public void RandomChangesKillsAndRestarts_NeverPublishMoreThanTheBudgetOfAPeriod(string per)
    {
        const int Runs = 10;
        var random = new Random(5);
        using var rig = Prepared(per, isCapped: per != "", ticks: null);
        Dictionary<string, double> shares = [];
        Step[] steps = [Step.Closed, Step.Written, Step.Stored, Step.Claimed, Step.Published, Step.Cleared];
        for (var run = 1; run <= Runs; run++)
        {
            var kept = shares.Keys.TakeLast(random.Next(3)).Where(name => shares[name] < 1).TakeLast(1).ToList();
            shares[$"m{run}"] = kept.Count == 0 && random.Next(2) == 0 ? 1 : 0.5;
            var metrics = kept.Append($"m{run}").Select(name => Count(name, shares[name]));
            rig.Settings["metrics"] = new JsonArray([.. metrics]);
            var deadly = run == Runs || random.Next(2) == 0 ? Step.Cleared : steps[random.Next(steps.Length)];
            using var host = rig.Host(3 * run, new() { OnStep = step => Kill(step, deadly) });
            Assert.IsType<TimeoutException>(host.Outcome());
        }

        var releases = rig.Releases;
        var periods = releases.All.GroupBy(sent => (rig.Timeline.TickOf(sent.Release.Time.UtcTicks) - 1) / (per == "" ? 1 : 3));
        var spent = periods.Select(period => period.Select(sent => sent.Series).Distinct().Sum(name => shares[name])).ToList();
        Assert.Empty(releases.Conflicts);
        Assert.Equal(1, spent.Max());
        Assert.True(releases.All.DistinctBy(sent => sent.Series).Sum(sent => shares[sent.Series]) > 1);
    }

    private static void Kill(Step step, Step deadly)
    {
        if (step == deadly)
            throw new TimeoutException("Killed by the test.");
    }

    private static JsonObject Count(string name, double share) =>
        new() { ["name"] = name, ["kind"] = "count", ["share"] = share };

    private static JsonArray Metrics(string keys, string count) =>
    [
        Count(count, 0.5),
        JsonNode.Parse($"{{'name':'genres','kind':'histogram','key':'genre','keys':[{keys}],'share':0.5}}".Replace('\'', '"')),
    ];

    private static Rig Prepared(string per, bool isCapped, int? ticks = 12)
    {
        var rig = new Rig(ticks);
        rig.Settings["metrics"] = Metrics("'Drama','Comedy'", "old");
        if (isCapped)
            rig.Settings["user"] = new JsonObject { ["field"] = "user", ["maxEvents"] = 100, ["per"] = per };

        return rig;
    }

    private static void AssertTotal(Rig rig, string series, int firstTick, Func<Viewing, bool> counts)
    {
        var expected = rig.Fed.Where(viewing => viewing.Time >= rig.Timeline.StartOf(firstTick)).Count(counts);
        Assert.Equal(expected, rig.Releases.Find(series, rig.Timeline.EndOf(11)).Value.Value, 0.1);
    }
}
