using System.Text;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Cluster;

public sealed class ClusterTests
{
    private static readonly DurablePipelineOptions Reader = new() { Role = PipelineRole.Reader };
    private static readonly DurablePipelineOptions Releaser = new() { Role = PipelineRole.Releaser };

    [Fact]
    public void EveryBatchSentAgainBackwards_CountsNothingTwice_AndNoneHoldsAnId()
    {
        using var rig = new Rig(capped: true).AsCluster();
        var releaser = rig.Host(0, Releaser);
        var reader = rig.Host(0, Reader);
        for (var round = 0; round < 3; round++)
        {
            rig.Feed(0, 12);
            releaser.Until(() => releaser.Pipeline.Counters.EventsAccepted == rig.Fed.Count, "the events");
        }

        var batches = rig.ReadOn(rig.Batches).ConvertAll(record => record.Value);
        var partitions = rig.Broker is null ? 1 : Rig.Partitions;
        for (var partition = 0; partition < partitions; partition++)
            rig.Produce(batches.AsEnumerable().Reverse().Append("junk"u8.ToArray()), partition, rig.Batches);

        releaser.Until(() => releaser.Pipeline.Counters.BatchesRefused == partitions, "the junk after the repeats");
        Finish(releaser, reader);

        Assert.Equal(rig.Fed.Count, releaser.Pipeline.Counters.EventsAccepted);
        Assert.Contains("have been refused", releaser.Text);
        Assert.Empty(rig.Faults(12));
        Assert.DoesNotContain("secret", Encoding.Latin1.GetString([.. batches.SelectMany(batch => batch)]));
    }

    [Fact]
    public void BatchesLostToRetention_AreSentAgain()
    {
        using var rig = new Rig(faults: true).AsCluster();
        rig.CreateTopic(rig.Batches, 1);
        rig.Feed(0, 12);
        var reader = rig.Host(0, Reader);
        reader.Until(() => reader.Pipeline.Counters.EventsAccepted == 300, "the events");
        reader.Clock.Set(DateTime.UtcNow);
        Wait.Until(() => rig.EndOffset(rig.Batches, 0) >= 2 * Rig.Partitions, "the batches");
        rig.Broker.DeleteRecords(rig.Batches, 0, rig.EndOffset(rig.Batches, 0));

        rig.Host(options: Releaser).Finish();

        Assert.Contains("is read again from offset 0", reader.Finish().Text);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void OnePartitionUnaccountedFor_NoTickCloses()
    {
        using var rig = new Rig(faults: true).AsCluster();
        rig.CreateTopic(rig.Batches, Rig.Partitions);
        rig.Feed(0, 12);
        using (var reader = rig.Host(12, Reader))
        {
            reader.Until(() => reader.Pipeline.Counters.RecordsRead == 300, "the input");
            var ends = Enumerable.Range(0, Rig.Partitions).Select(partition => rig.EndOffset(rig.Batches, partition));
            var before = ends.ToList();
            Wait.Until(() => ends.Zip(before).All(end => end.First > end.Second + 1), "the batches");
        }

        rig.Broker.DeleteRecords(rig.Batches, 2, rig.EndOffset(rig.Batches, 2));
        var releaser = rig.Host(options: Releaser);
        releaser.AwaitLog($"partition 2 of {rig.Input}: no reader has sent it");
        Assert.Equal((0, false), (rig.Releases.Count, releaser.Pipeline.IsReady));

        rig.Host(options: Reader).Finish();
        releaser.Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void ReaderWithAnotherSecretStartedFirst_IsRefused_AndItsBatchesDoNotCount()
    {
        using var rig = new Rig().AsCluster();
        rig.Feed(0, 12);
        rig.Settings["cluster"]["secret"] = "another secret altogether";
        var stranger = rig.Host(options: Reader);
        var counters = stranger.Pipeline.Counters;
        stranger.Until(() => counters.EventsAccepted == 300 && rig.ReadOn(rig.Batches).Count > 0, "its batches");

        var releaser = rig.AsCluster().Host(options: Releaser);

        var refusal = Assert.IsType<PrivacyBudgetException>(stranger.Outcome());
        Assert.Contains("cluster.secret is not the releaser's", refusal.Message);
        releaser.AwaitLog("have been refused");
        rig.Host(options: Reader).Finish();
        releaser.Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void PlainWorkerThenClusterThenPlain_KeepsOneState_ThroughAFailedReleaser()
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Feed(0, 12, count: 600);
        rig.Advance(3);
        rig.Feed(3, 12);
        var failing = rig.Host(6, new() { Role = PipelineRole.Releaser, OnStep = step => Assert.NotEqual(Step.Written, step) });
        var reader = rig.Host(6, Reader);
        Assert.NotNull(failing.Outcome());
        using (rig.Host(6, Releaser))
            rig.AwaitTicks(6);

        reader.Dispose();
        rig.Feed(6, 12);
        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void SkipAheadOnAReplacedInput_CountsEveryNewEvent(bool readerStartsFirst)
    {
        using var rig = new Rig(faults: true).AsCluster();
        rig.Feed(0, 3, count: 1000);
        using (rig.Host(3, Reader))
        using (rig.Host(3, Releaser))
            rig.AwaitTicks(3);

        rig.Broker.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, Rig.Partitions);
        rig.Fed.Clear();
        rig.Feed(3, 12, count: 200);
        Assert.Contains("--skip-ahead", rig.Host(3, Releaser).Outcome().Message);
        var reader = readerStartsFirst ? rig.Host(3, Reader) : null;
        reader?.Until(() => reader.Pipeline.Counters.EventsAccepted == 200, "the new events");

        var releaser = rig.Host(3, new() { Role = PipelineRole.Releaser, SkipAhead = true });
        releaser.AwaitLog("is running");
        rig.Feed(3, 12, count: 1000);
        Finish(releaser, reader ?? rig.Host(3, Reader));

        Assert.Equal(1200, releaser.Pipeline.Counters.EventsAccepted);
        Assert.Empty(rig.Faults(12, firstTick: 3));
    }

    [Fact]
    public void BatchLeftFromALongerInput_IsRefused_AndHoldsNothingUp()
    {
        using var rig = new Rig(faults: true).AsCluster();
        rig.Feed(0, 12, count: 900);
        using (var earlier = rig.Host(0, Reader))
        {
            var counters = earlier.Pipeline.Counters;
            earlier.Until(() => rig.ReadOn(rig.Batches).Count > 0 && counters.EventsAccepted == 900, "its batches");
        }

        rig.Broker.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, Rig.Partitions);
        rig.Fed.Clear();
        var releaser = rig.Host(0, Releaser);
        releaser.AwaitLog("are left from an earlier input");

        Assert.Equal(0, releaser.Pipeline.Counters.EventsAccepted);
        releaser.Clock.Set(DateTime.UtcNow);
        releaser.Finish();
        Assert.Empty(rig.Faults(12));
    }

    private static void Finish(params HostedPipeline[] members)
    {
        Array.ForEach(members, member => member.Clock.Set(DateTime.UtcNow));
        Array.ForEach(members, member => member.Finish());
    }
}
