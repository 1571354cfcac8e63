using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Durability;

public sealed class SettingChangeTests
{
    [Fact]
    public void ChangeThatCouldMeasureAgain_IsRefusedByName_AndHarmsNothing()
    {
        using var rig = new Rig(capped: true);
        rig.Feed(0, 12);
        rig.Advance(3);
        var metrics = rig.Settings["metrics"];
        (JsonNode Parent, string Setting, JsonNode Value, string Named)[] changes =
        [
            (rig.Settings, "start", rig.Timeline.StartOf(-4), "start"),
            (rig.Settings, "tick", "30s", "tick"),
            (rig.Settings, "delta", 1e-5, "delta"),
            (rig.Settings["input"], "timeZone", "Asia/Tokyo", "input.timeZone"),
            (rig.Settings["user"], "field", "film", "user.field"),
            (rig.Settings["user"], "per", "8m", "user.per"),
            (rig.Settings["kafka"], "input", $"{rig.Input}-copy", "kafka.input"),
            (metrics[1], "window", "9m", "window"),
            (metrics[2], "keys", new JsonArray("Drama", "Opera", "Western"), "keys"),
            (metrics[0], "by", "genre", "by"),
            (metrics[4], "minUsers", 5, "minUsers"),
        ];
        foreach (var (parent, setting, value, named) in changes)
        {
            var before = parent[setting]?.DeepClone();
            parent[setting] = value;
            Assert.Contains(named, Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
            parent[setting] = before;
        }

        var releaser = rig.AsCluster().Host(options: new() { Role = PipelineRole.Releaser });
        Assert.Contains("cluster.secret", Assert.IsType<PrivacyBudgetException>(releaser.Outcome()).Message);
        rig.Host().Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void NewMetric_CountsFromTheNextWholeTick()
    {
        using var rig = new Rig();
        rig.Feed(0, 3);
        rig.Advance(3);
        rig.Settings["metrics"].AsArray().Add(JsonNode.Parse("""{ "name": "added", "kind": "count", "share": 0.25 }"""));
        rig.Advance(3);
        rig.Feed(3, 12);

        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Null(rig.Releases.Find("added", rig.Timeline.EndOf(3)));
        var fromTheNextTick = rig.Fed.Count(viewing => viewing.Time >= rig.Timeline.StartOf(4));
        Assert.Equal(fromTheNextTick, rig.Releases.Find("added", rig.Timeline.EndOf(11)).Value.Value, 0.01);
    }

    [Fact]
    public void LaterEnd_GoesOnWithAWarning()
    {
        using var rig = new Rig(ticks: 6);
        rig.Feed(0, 6);
        rig.Host().Finish();
        rig.Feed(6, 12);
        rig.Settings["end"] = rig.Timeline.StartOf(12);

        Assert.Contains("is now later", rig.Host().Finish().Text);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void NoStart_BeginsAtTheNextWholeTick_AndKeepsThatOverRestarts()
    {
        using var rig = new Rig();
        rig.Settings.Remove("start");
        rig.Feed(0, 12);
        rig.Advance(2);

        rig.Host().Finish();

        rig.Settings["start"] = rig.Timeline.Start;
        Assert.Empty(rig.Faults(12, firstTick: 3));
        Assert.Null(rig.Releases.Find("total", rig.Timeline.EndOf(2)));
    }

    [Fact]
    public void InputTopicReplaced_IsRefused()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);
        rig.Advance(3);
        rig.Broker.DeleteTopic(rig.Input);

        Assert.Contains("no longer exists", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
        rig.CreateTopic(rig.Input, Rig.Partitions);
        var withoutIds = new DurablePipelineOptions { WrapAdmin = new FakeCluster { HasTopicIds = false }.Wrap };
        Assert.Contains("deleted or truncated", rig.Host(options: withoutIds).Outcome().Message);
        Assert.Equal(9, rig.Host(options: new() { SkipAhead = true }).Finish().Pipeline.Counters.TicksPublished);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SkipAheadOntoReloadedEventsWithNewTimestamps_ReadsNoneOfThem(bool isSameTopic)
    {
        using var rig = new Rig(ticks: 2, liveTick: TimeSpan.FromHours(1), faults: true);
        rig.Settings.Remove("input");
        rig.Settings["start"] = rig.Timeline.StartOf(-1);
        rig.Settings["end"] = rig.Timeline.StartOf(1);
        rig.Feed(0, 1);
        rig.Advance(0);
        var copy = isSameTopic ? rig.Input : $"{rig.Input}-copy";
        rig.Broker.DeleteTopic(rig.Input);
        rig.CreateTopic(copy, Rig.Partitions);
        rig.Produce(rig.Fed.Take(30).Select(viewing => viewing.ToJson()), topic: copy);
        rig.Settings["kafka"]["input"] = copy;

        var counters = rig.Host(ticksPassed: 1, new() { SkipAhead = true }).Finish().Pipeline.Counters;

        Assert.Equal((1, 0), (counters.TicksPublished, counters.RecordsRead));
    }
}
