using Confluent.Kafka;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Tests.Decoding;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Monitoring;

/// <summary>During any wait, the ticks behind follow the clock, and the log says what is awaited.</summary>
public sealed class AlarmTests
{
    private const int Always = 100_000;

    [Theory]
    [InlineData("broker down", "Waiting for the input's end offsets")]
    [InlineData("output denied", "-private to take records: the brokers deny access")]
    [InlineData("input denied", "-events: the brokers deny reading it")]
    [InlineData("transaction", "-events: a producer has left a transaction open at offset 0")]
    [InlineData("registry down", "Waiting for the schema registry")]
    public void Wait_IsExplained_AndTheTicksBehindFollowTheClock(string trouble, string explanation)
    {
        using var rig = new Rig(faults: true);
        using var registry = new LoopbackRegistry { Outage = 503 };
        rig.Settings["kafka"]["schemaRegistry"] = registry.Url;
        var cluster = new FakeCluster { OpenTransaction = trouble == "transaction" ? 0 : null };
        var host = rig.Host(0, new() { WrapAdmin = cluster.Wrap, OnStep = step => DenyOutput(step == Step.Claimed) });
        host.AwaitLog("is running");
        if (trouble is "input denied" or "transaction")
            rig.Broker.Fail(BrokerRequest.Fetch, ErrorCode.TopicAuthorizationFailed, Always);
        if (trouble == "broker down")
            rig.Broker.GoOffline();
        else
            rig.Produce([trouble == "registry down" ? [0, 0, 0, 0, 1, 0] : "{}"u8.ToArray()]);

        host.Clock.Set(rig.Timeline.StartOf(2));
        host.AwaitLog(explanation);
        Assert.Equal(2, host.Pipeline.Counters.TicksBehind);
        host.Clock.Set(rig.Timeline.StartOf(9));

        Assert.Equal((9, false), (host.Pipeline.Counters.TicksBehind, host.Pipeline.IsReady));

        void DenyOutput(bool when)
        {
            if (when && trouble == "output denied")
                rig.Broker.Fail(BrokerRequest.Produce, ErrorCode.TopicAuthorizationFailed, Always);
        }
    }

    [Fact]
    public void BrokerDownAtTheStart_TheTicksBehindCountFromTheState()
    {
        using var rig = new Rig(faults: true);
        rig.Advance(3);
        rig.Broker.GoOffline();

        var host = rig.Host(10);
        host.AwaitLog("Waiting for");

        Assert.Equal(7, host.Pipeline.Counters.TicksBehind);
    }

    [Fact]
    public void PartitionThatIsOfflineOrThin_IsNamed()
    {
        static string Trouble(int leader, int[] inSync) => TopicTrouble.OfWriting(new(
            "events",
            [new(0, 1, [1, 2], [1, 2], ErrorCode.NoError), new(1, leader, [1, 2], inSync, ErrorCode.NoError)],
            ErrorCode.NoError));

        Assert.Equal("partition 1 of events is offline, with no leader", Trouble(-1, []));
        Assert.StartsWith("partition 1 of events has 1 of its 2 replicas in sync", Trouble(1, [1]));
        Assert.Null(Trouble(1, [1, 2]));
    }
}
