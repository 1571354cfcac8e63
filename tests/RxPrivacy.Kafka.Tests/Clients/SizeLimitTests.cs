using Confluent.Kafka;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Clients;

/// <summary>What the brokers refuse is not sent again in the same way for ever.</summary>
public sealed class SizeLimitTests
{
    [Theory]
    [InlineData(ErrorCode.MsgSizeTooLarge)]
    [InlineData(ErrorCode.TopicAuthorizationFailed)]
    public void OnlyTheRecordsThatFailed_AreSentAgain(ErrorCode error)
    {
        using var rig = new Rig(ticks: 1, faults: true);

        rig.Host(options: new() { OnStep = step => FailIf(step == Step.Claimed, rig, error, times: 1) }).Finish();

        Assert.Empty(rig.Faults(1));
        Assert.Equal(0, rig.Releases.Repeats);
    }

    [Fact]
    public void RecordThatIsTooLargeByItself_WaitsWithTheLimitsName_AndTheSeriesStayInOrder()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);

        var host = rig.Host(options: new() { OnStep = step => FailIf(step == Step.Claimed, rig, ErrorCode.MsgSizeTooLarge, 50) });
        host.Finish();

        Assert.Contains("over its size limit. Raise the topic's max.message.bytes", host.Text);
        var series = rig.ReadOn(rig.Output).GroupBy(record => Convert.ToHexString(record.Key));
        Assert.All(series, records =>
        {
            var lastCopies = records.Reverse().Select(record => PublishedRelease.Parse(record.Value).Time).Distinct().ToList();
            Assert.Equal(12, lastCopies.Count);
            Assert.Equal(lastCopies.OrderDescending(), lastCopies);
        });
    }

    [Fact]
    public void Batches_FitTheLimitThatTheBrokersState()
    {
        using var rig = new Rig(capped: true, faults: true).AsCluster();
        rig.CreateTopic(rig.Batches, 1);
        var cluster = new FakeCluster { Settings = { [rig.Batches] = new() { ["max.message.bytes"] = "2000" } } };
        rig.Feed(0, 12, count: 600);

        rig.Host(options: new() { Role = PipelineRole.Reader, WrapAdmin = cluster.Wrap });
        rig.Host(options: new() { Role = PipelineRole.Releaser }).Finish();

        Assert.Empty(rig.Faults(12));
        Assert.InRange(rig.ReadOn(rig.Batches).Max(batch => batch.Value.Length), 900, 2000);
    }

    // The client's own limit refuses a record just as a topic's does.
    [Fact]
    public void Batches_ShrinkToALimitThatNobodyStates()
    {
        using var rig = new Rig(capped: true, faults: true).AsCluster();
        rig.Settings["kafka"]["client"]["message.max.bytes"] = 8000;
        rig.Feed(0, 12, count: 600);

        var reader = rig.Host(options: new() { Role = PipelineRole.Reader });
        rig.Host(options: new() { Role = PipelineRole.Releaser }).Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Contains("is over the size limit", reader.Text);
    }

    [Fact]
    public void Batches_OfManyPartitionsThatAreAllTooLarge_AreAllSentAgainSmaller()
    {
        using var rig = new Rig(capped: true, faults: true).AsCluster();
        rig.Settings["kafka"]["client"]["message.max.bytes"] = 8000;
        rig.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, 20);
        for (var partition = 0; partition < 20; partition++)
        {
            var events = Viewing.Generate(rig.Fed.Count, 200, rig.Timeline.Start, rig.Timeline.StartOf(12));
            rig.Fed.AddRange(events);
            rig.Produce(events.Select(viewing => viewing.ToJson()), partition);
        }

        rig.Host(options: new() { Role = PipelineRole.Reader });
        var releaser = rig.Host(options: new() { Role = PipelineRole.Releaser }).Finish();

        Assert.Equal(4000, releaser.Pipeline.Counters.EventsAccepted);
        Assert.InRange(rig.ReadOn(rig.Batches).Count, 20, 1000);
    }

    [Fact]
    public void LedgerThatRefusesClaims_EndsTheWorker_WithTheSettingsName()
    {
        using var rig = new Rig(faults: true);

        var host = rig.Host(options: new() { OnStep = step => FailIf(step == Step.Stored, rig, ErrorCode.InvalidRecord, 1) });

        Assert.Contains("cleanup.policy=delete", Assert.IsType<SettingException>(host.Outcome()).Message);
    }

    private static void FailIf(bool when, Rig rig, ErrorCode error, int times)
    {
        if (when)
            rig.Broker.Fail(BrokerRequest.Produce, error, times);
    }
}
