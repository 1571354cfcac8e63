using System.Text.Json.Nodes;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests;

/// <summary>What only a real broker can show. Elsewhere each of these has a twin on <see cref="FakeCluster"/>.</summary>
public sealed class RealClusterTests : IDisposable
{
    private readonly Rig _rig;

    public RealClusterTests()
    {
        var isReal = !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("RXPRIVACY_TEST_KAFKA"));
        Assert.SkipUnless(isReal, "It needs a real Kafka broker, named in RXPRIVACY_TEST_KAFKA.");
        _rig = new Rig(capped: true).AsCluster();
    }

    [Fact]
    public void OwnTopics_AreMadeDurableOrShortLived_AndPassTheCheck()
    {
        _rig.Feed(0, 12);
        _rig.Host(options: new() { Role = PipelineRole.Reader });
        using (var releaser = _rig.Host(options: new() { Role = PipelineRole.Releaser }).Finish())
            Assert.DoesNotContain("The topic", releaser.Text);

        var ledger = SettingsOf(_rig.Ledger);
        Assert.Equal(("-1", "1"), (ledger["retention.ms"].Value, ledger["flush.messages"].Value));
        Assert.Equal("3600000", SettingsOf(_rig.Batches)["retention.ms"].Value);
        _rig.Administer(async admin =>
        {
            var described = await admin.DescribeTopicsAsync(TopicCollection.OfTopicNames([_rig.Ledger]));
            Assert.Equal(Math.Min(3, _rig.Brokers), Assert.Single(described.TopicDescriptions[0].Partitions).Replicas.Count);
        });
        var check = new PipelineCheck(_rig.Definition, PipelineRole.Releaser);
        Assert.All(check.Run(), line => Assert.Equal(Verdict.Ok, line.Verdict));
    }

    [Theory]
    [InlineData("retention.ms", "60000")]
    [InlineData("cleanup.policy", "compact")]
    public void LedgerMadeBeforehandToLoseClaims_IsRefusedByTheSetting(string setting, string value)
    {
        Create(_rig.Ledger, setting, value);

        Assert.Contains(setting, Assert.IsType<SettingException>(_rig.Host().Outcome()).Message);
    }

    [Fact]
    public void LedgerWithOneReplica_AndACompactedInput_GetWarnings()
    {
        _rig.CreateRealTopic(new() { Name = _rig.Ledger, ReplicationFactor = 1, Configs = new() { ["retention.ms"] = "-1" } });
        _rig.Settings["kafka"]["input"] = Create($"{_rig.Input}-compacted", "cleanup.policy", "compact");

        var log = _rig.Host().Finish().Text;

        Assert.Contains("-compacted is compacted", log);
        Assert.Contains("Set flush.messages=1", log);
        Assert.Equal(_rig.Brokers > 1, log.Contains("its replication factor of 1", StringComparison.Ordinal));
    }

    [Fact]
    public void SmallSizeLimits_OnTheOutputAndTheInternalTopic_AreKeptTo()
    {
        _rig.Settings["kafka"]["client"] = new JsonObject { ["compression.type"] = "none" };
        _rig.DeleteTopic(_rig.Output);
        Create(_rig.Output, "max.message.bytes", "2000");
        Create(_rig.Batches, "max.message.bytes", "10000");
        _rig.Feed(0, 12, count: 6000);

        _rig.Host(options: new() { Role = PipelineRole.Reader });
        _rig.Host(options: new() { Role = PipelineRole.Releaser }).Finish();

        Assert.Empty(_rig.Faults(12));
        Assert.Equal(0, _rig.Releases.Repeats);
    }

    [Fact]
    public void OpenTransaction_IsNamedWithItsPartition_UntilItCommits()
    {
        _rig.Feed(0, 12, count: 600);
        var settings = new ProducerConfig { BootstrapServers = _rig.Address, TransactionalId = _rig.Name };
        using var producer = new ProducerBuilder<Null, byte[]>(settings).Build();
        producer.InitTransactions(Wait.Patience);
        producer.BeginTransaction();
        producer.Produce(new TopicPartition(_rig.Input, 1), new() { Value = "{}"u8.ToArray() });
        producer.Flush(Wait.Patience);

        var host = _rig.Host();
        host.AwaitLog($"partition 1 of {_rig.Input}: a producer has left a transaction open at offset 200");
        Assert.Equal(12, host.Pipeline.Counters.TicksBehind);
        producer.CommitTransaction();

        host.Finish();
        Assert.Empty(_rig.Faults(12));
    }

    public void Dispose() => _rig.Dispose();

    private string Create(string topic, string setting, string value)
    {
        _rig.CreateRealTopic(new() { Name = topic, NumPartitions = 1, Configs = new() { [setting] = value } });
        return topic;
    }

    private Dictionary<string, ConfigEntryResult> SettingsOf(string topic)
    {
        List<DescribeConfigsResult> results = null;
        ConfigResource[] asked = [new() { Type = ResourceType.Topic, Name = topic }];
        _rig.Administer(async admin => results = await admin.DescribeConfigsAsync(asked));
        return results[0].Entries;
    }
}
