using System.Text.Json.Nodes;
using Confluent.Kafka;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Provisioning;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Provisioning;

/// <summary>How the pipeline's topics are made and judged. <see cref="RealClusterTests"/> does it without the fake.</summary>
public sealed class TopicTests
{
    [Theory]
    [InlineData(1, 1, "1")]
    [InlineData(2, 2, "1")]
    [InlineData(5, 3, "2")]
    public void OwnTopics_AreReplicatedUpToThreeTimes_AndDrawNoWarning(int brokers, int replicas, string inSync)
    {
        using var rig = new Rig(faults: true).AsCluster();
        var cluster = new FakeCluster { Brokers = brokers };
        rig.DeleteTopic(rig.Output);

        var host = rig.Host(0, new() { Role = PipelineRole.Releaser, WrapAdmin = cluster.Wrap });
        host.AwaitLog("is running");

        Assert.All([rig.Ledger, rig.Output, rig.Batches], topic => Assert.Equal(replicas, cluster.Replicas[topic]));
        var ledger = cluster.Settings[rig.Ledger];
        Assert.Equal(("-1", "1", inSync), (ledger["retention.ms"], ledger["flush.messages"], ledger["min.insync.replicas"]));
        Assert.Equal("3600000", cluster.Settings[rig.Batches]["retention.ms"]);
        Assert.DoesNotContain("The topic", host.Text);
    }

    [Fact]
    public void ClusterThatForbidsFlushing_GetsThePlainerLedger_WithAllItsReplicas()
    {
        using var rig = new Rig(faults: true);
        var cluster = new FakeCluster
        {
            Brokers = 3,
            Policy = topic => topic.Configs.ContainsKey("flush.messages") ? ErrorCode.PolicyViolation : ErrorCode.NoError,
        };

        rig.Host(options: new() { WrapAdmin = cluster.Wrap }).Finish();

        Assert.Equal((3, "-1"), (cluster.Replicas[rig.Ledger], cluster.Settings[rig.Ledger]["retention.ms"]));
    }

    [Fact]
    public void LedgerThatMayNotBeCreated_IsWaitedFor_WithHowToMakeIt()
    {
        using var rig = new Rig(faults: true);
        var cluster = new FakeCluster { Policy = _ => ErrorCode.TopicAuthorizationFailed };

        var host = rig.Host(options: new() { WrapAdmin = cluster.Wrap });
        host.AwaitLog("Create it with a replication factor of 1, cleanup.policy=delete, retention.ms=-1");
        Assert.False(rig.Exists(rig.Ledger));
        rig.CreateTopic(rig.Ledger, 1);

        Assert.Contains("the broker will not say how it is set", host.Finish().Text);
    }

    [Theory]
    [InlineData("cleanup.policy", "compact,delete", 3, "BarsAnyStart")]
    [InlineData("retention.ms", "604800000", 3, "BarsFirstStart")]
    [InlineData("retention.bytes", "0", 3, "BarsFirstStart")]
    [InlineData("min.insync.replicas", "1", 3, "Warning")]
    [InlineData("unclean.leader.election.enable", "true", 3, "Warning")]
    [InlineData("flush.messages", "9223372036854775807", 3, "Warning")]
    [InlineData("replication factor", "", 1, "Warning")]
    public void SettingThatCouldLoseClaims_IsNamed(string setting, string value, int replicas, string gravity)
    {
        var settings = TopicRules.Ledger("ledger", brokers: 3).First().Configs;
        settings[setting] = value;

        var finding = Assert.Single(TopicRules.JudgeLedger("ledger", settings, replicas, brokers: 3));

        Assert.Contains(setting, finding.Text);
        Assert.Equal(gravity, $"{finding.Gravity}");
    }

    [Fact]
    public void LedgerWithARetention_BarsANewPipeline_AndWarnsARunningOne()
    {
        using var rig = new Rig(faults: true);
        var cluster = new FakeCluster { Settings = { [rig.Ledger] = new() { ["retention.ms"] = "60000" } } };
        var options = new DurablePipelineOptions { WrapAdmin = cluster.Wrap };
        rig.CreateTopic(rig.Ledger, 1);

        Assert.Contains("retention.ms=60000", Assert.IsType<SettingException>(rig.Host(options: options).Outcome()).Message);
        Assert.Equal(0, rig.EndOffset(rig.Ledger, 0));

        rig.Advance(2);
        Assert.Contains("would lose claims by retention.ms=60000", rig.Host(options: options).Finish().Text);
    }

    [Fact]
    public void CompactedInput_AndLongKeptBatches_GetAWarning()
    {
        using var rig = new Rig(faults: true).AsCluster();
        rig.CreateTopic(rig.Batches, 1);
        var cluster = new FakeCluster
        {
            Settings =
            {
                [rig.Input] = new() { ["cleanup.policy"] = "compact" },
                [rig.Batches] = new() { ["retention.ms"] = "604800000" },
            },
        };

        var host = rig.Host(0, new() { Role = PipelineRole.Releaser, WrapAdmin = cluster.Wrap });
        host.AwaitLog("is running");

        Assert.Contains($"{rig.Input} is compacted", host.Text);
        Assert.Contains($"{rig.Batches} is as sensitive as the input", host.Text);
    }

    [Fact]
    public void MistypedInput_IsNeverCreated_AndNothingIsPublished_UntilItExists()
    {
        using var rig = new Rig().AsCluster();
        var mistyped = rig.Input + "z";
        rig.Settings["kafka"]["input"] = mistyped;
        rig.Settings["kafka"]["client"] ??= new JsonObject();
        rig.Settings["kafka"]["client"]["allow.auto.create.topics"] = true;
        using var observer = new KafkaTopic(rig.Address, mistyped).Read(fromBeginning: true).Subscribe();

        var reader = rig.Host(options: new() { Role = PipelineRole.Reader });
        var releaser = rig.Host(options: new() { Role = PipelineRole.Releaser });
        Assert.All([reader, releaser], host => host.AwaitLog($"the topic {mistyped} does not exist"));

        Assert.Equal((false, 0, false), (rig.Exists(mistyped), rig.Releases.Count, releaser.Pipeline.IsReady));
        Assert.Equal(12, releaser.Pipeline.Counters.TicksBehind);
        rig.CreateTopic(mistyped, 1);
        Assert.Equal(12, releaser.Finish().Pipeline.Counters.TicksPublished);
    }
}
