using System.Text.Json.Nodes;
using RxPrivacy.Calendars;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Storage.Sqlite;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>Days in Berlin from Friday 29 March 2024. The third has 23 hours, and the fourth begins a month.</summary>
public sealed class CalendarTests
{
    private static readonly DateTime Start = new(2024, 3, 28, 23, 0, 0, DateTimeKind.Utc);
    private static readonly DateTime[] Ends = [.. new[] { 24, 48, 71, 95, 119 }.Select(hours => Start.AddHours(hours))];

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void DaysCapsAndMonths_ComeOutRight_AcrossARestart(bool isCluster)
    {
        using var rig = Prepared(isCluster ? null : "day");
        if (isCluster)
            rig.AsCluster().Host(options: new() { Role = PipelineRole.Reader });

        var events = Viewing.Generate(1, 400, Start, Ends[^1]);
        rig.Produce(events.Where(viewing => viewing.Time < Ends[2]).Select(viewing => viewing.ToJson()));
        var role = isCluster ? PipelineRole.Releaser : PipelineRole.Standalone;
        RunUntil(rig, Ends[1].AddHours(1), role);
        rig.Produce(events.Where(viewing => viewing.Time >= Ends[2]).Select(viewing => viewing.ToJson()));
        rig.Host(options: new() { Role = role }).Finish();

        var days = Ends.Select((end, day) => events.Where(each => each.Time < end && (day == 0 || each.Time >= Ends[day - 1])));
        var counts = days.Select(day => isCluster ? day.Count() : day.DistinctBy(each => each.User).Count()).ToList();
        double[] expected = [counts[0], counts[..2].Sum(), counts[..3].Sum(), counts[3], counts[3..].Sum()];
        var releases = rig.Releases;
        Assert.Equal(expected, Ends.Select(end => Math.Round(releases.Find("month", end).Value.Value)));
    }

    // The test plays an older database, by which the second day ended an hour later.
    [Fact]
    public void StoredBoundary_OverrulesTheDatabase()
    {
        using var rig = Prepared("day");
        RunUntil(rig, Ends[0].AddHours(1), PipelineRole.Standalone);
        var moved = Ends[1].AddHours(1);
        using (var folder = new StateFolder(rig.State))
        using (var store = folder.OpenStore())
        {
            var pinned = PinnedDays.Load(store);
            pinned[pinned.Single(day => day.Value == Ends[1].Ticks).Key] = moved.Ticks;
            var older = rig.Definition.Grid.Pinning(pinned);
            store.Write(() => new PinnedDays(older, period: null).Save(store, isIncremental: false, firstTick: 1, moved.Ticks));
        }

        DateTime[] times = [moved.AddHours(-2), moved.AddMinutes(-30)];
        rig.Produce(times.Select(time => new Viewing(time, "ann", "", "", 0).ToJson()));
        rig.Host().Finish();

        var releases = rig.Releases;
        Assert.Null(releases.Find("month", Ends[1]));
        Assert.Equal([1, 1], new[] { moved, Ends[2] }.Select(end => Math.Round(releases.Find("month", end).Value.Value)));
    }

    private static Rig Prepared(string per)
    {
        var rig = new Rig();
        rig.Settings["timeZone"] = "Europe/Berlin";
        rig.Settings["tick"] = "day";
        rig.Settings["start"] = "2024-03-29";
        rig.Settings["end"] = "2024-04-03";
        rig.Settings["metrics"] = JsonNode.Parse("""[{ "name": "month", "kind": "count", "since": "month" }]""");
        if (per is not null)
            rig.Settings["user"] = new JsonObject { ["field"] = "user", ["maxEvents"] = 1, ["per"] = per };

        return rig;
    }

    private static void RunUntil(Rig rig, DateTime now, PipelineRole role)
    {
        using var host = new HostedPipeline(rig.Settings, new() { Role = role }, new ManualClock(now));
        host.Until(() => host.Pipeline.Counters.TicksBehind == 0 && host.Pipeline.IsReady, "the due ticks");
    }
}
