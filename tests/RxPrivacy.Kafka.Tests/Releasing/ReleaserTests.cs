using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Confluent.Kafka;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Releasing;

public sealed class ReleaserTests
{
    [Fact]
    public void BacklogInAnyOrderOnSeveralTopics_GivesTheExactValues_ToObserversToo()
    {
        using var rig = new Rig();
        var second = Viewing.Generate(5, 9000, rig.Timeline.StartOf(-1), rig.Timeline.StartOf(13));
        rig.CreateTopic($"{rig.Input}-2", 1);
        rig.Produce(second.Select(viewing => viewing.ToJson()), 0, $"{rig.Input}-2");
        rig.Fed.AddRange(second);
        rig.Feed(0, 12);
        rig.Settings["kafka"]["input"] = new JsonArray(rig.Input, $"{rig.Input}-2");
        var host = rig.Host(0);
        var observed = new ConcurrentQueue<PublishedRelease>();
        using var subscription = host.Pipeline.Releases.Subscribe(observed.Enqueue);

        host.Clock.Set(DateTime.UtcNow);
        host.Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Equal(rig.Releases.All.Select(sent => sent.Release).ToHashSet(), observed.ToHashSet());
    }

    [Fact]
    public void EmptyInput_IsReleasedLikeAnyOther_WithAWarning()
    {
        using var rig = new Rig();

        Assert.Contains($"No record has come from {rig.Input}", rig.Host().Finish().Text);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void WrongTimeField_IsNamedAsTheLikelyCause()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Settings["input"]["time"] = "when";

        Assert.Matches("Warning: .*input.time", rig.Host().Finish().Text);
    }

    [Fact]
    public void WithinGrace_AnEventCounts_AndAfterItIsLate()
    {
        using var rig = new Rig();
        rig.Settings["grace"] = "2m";
        var host = rig.Host(3);
        rig.AwaitTicks(1);

        rig.Feed(1, 3);
        rig.Produce(Viewing.Generate(1, 7, rig.Timeline.Start, rig.Timeline.StartOf(1)).Select(viewing => viewing.ToJson()));
        host.Clock.Set(DateTime.UtcNow);
        host.Finish();

        Assert.Equal(7, host.Pipeline.Counters.Rejections[RejectionCause.Late]);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void PastItsFence_AnEventIsLateWhileItsTickIsStillOpen()
    {
        using var rig = new Rig();

        // The backlog takes several reads, and the first of them comes after the fences.
        rig.Feed(0, 12, count: 15_000);
        var late = Viewing.Generate(1, 300, rig.Timeline.Start, rig.Timeline.StartOf(12));
        var sent = 0;
        var host = rig.Host(options: new()
        {
            OnStep = step =>
            {
                if (step == Step.Read && sent++ == 0)
                    rig.Produce(late.Select(viewing => viewing.ToJson()));
            },
        }).Finish();

        Assert.Equal(15_000, host.Pipeline.Counters.EventsAccepted);
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void FutureEvents_WaitUpToTheLimit_AndMakeNothingLate()
    {
        using var rig = new Rig(ticks: 130);
        var host = rig.Host(0);
        rig.Produce([new Viewing(rig.Timeline.StartOf(121), "u", "f", "Drama", 1).ToJson()]);
        rig.Feed(120, 121, count: 5);
        rig.Feed(0, 120);
        host.Until(() => host.Pipeline.Counters.RecordsRead == 306, "the records");

        host.Clock.Set(DateTime.UtcNow);
        host.Finish();

        Assert.Equal(1, host.Pipeline.Counters.Rejections[RejectionCause.TooFarAhead]);
        Assert.Empty(rig.Faults(130));
    }

    [Fact]
    public void TransactionMarkerAtTheEndOfAPartition_HoldsNoTickUp()
    {
        using var rig = new Rig();
        var settings = new ProducerConfig { BootstrapServers = rig.Address, TransactionalId = rig.Name };
        using var producer = new ProducerBuilder<Null, byte[]>(settings).Build();
        rig.Fed.Add(new(rig.Timeline.Start, "u", "f", "Drama", 1));
        producer.InitTransactions(Wait.Patience);
        producer.BeginTransaction();
        producer.Produce(new TopicPartition(rig.Input, 0), new() { Value = rig.Fed[0].ToJson() });
        producer.CommitTransaction();

        rig.Host().Finish();

        Assert.Equal(2, rig.EndOffset(rig.Input, 0));
        Assert.Empty(rig.Faults(12));
    }

    // The embedded broker can add partitions only by replacing an empty topic, whose new id is therefore hidden.
    [Fact]
    public void PartitionsAddedWhileItRuns_AreRead()
    {
        using var rig = new Rig(faults: true);
        var host = rig.Host(2, new()
        {
            OnStep = step => Widen(step == Step.Cleared && rig.Fed.Count == 0),
            WrapAdmin = new FakeCluster { HasTopicIds = false }.Wrap,
        });
        host.Until(() => host.Pipeline.Counters.EventsAccepted == 50, "the new partition");

        host.Clock.Set(DateTime.UtcNow);
        host.Finish();

        Assert.Empty(rig.Faults(12));

        void Widen(bool now)
        {
            if (!now)
                return;

            rig.Broker.DeleteTopic(rig.Input);
            rig.CreateTopic(rig.Input, Rig.Partitions + 2);
            rig.Fed.AddRange(Viewing.Generate(1, 50, rig.Timeline.StartOf(2), rig.Timeline.StartOf(12)));
            using var producer = new ProducerBuilder<Null, byte[]>(new ProducerConfig { BootstrapServers = rig.Address }).Build();
            var added = new TopicPartition(rig.Input, Rig.Partitions + 1);
            rig.Fed.ForEach(viewing => producer.Produce(added, new() { Value = viewing.ToJson() }));
            producer.Flush(Wait.Patience);
        }
    }

    [Fact]
    public void OutputRefusingRecords_PausesReading_PastMaxPollInterval()
    {
        using var rig = new Rig(faults: true);
        rig.Settings["kafka"]["client"] = new JsonObject { ["max.poll.interval.ms"] = 500, ["session.timeout.ms"] = 500 };
        rig.Feed(0, 3);
        var claims = 0;
        var readWhileBlocked = -1L;
        HostedPipeline host = null;
        host = rig.Host(0, new() { OnStep = OnStep });
        host.Clock.Set(rig.Timeline.StartOf(3));
        host.AwaitLog($"Waiting for {rig.Output}");
        host.Clock.Set(DateTime.UtcNow);

        host.Finish();

        Assert.Equal(300, readWhileBlocked);
        Assert.Empty(rig.Faults(12));

        void OnStep(Step step)
        {
            if (step == Step.Claimed && claims++ == 0)
            {
                rig.Feed(3, 12);
                rig.Broker.Fail(BrokerRequest.Produce, ErrorCode.TopicAuthorizationFailed, times: 3 * 25);
            }
            else if (step == Step.Published && claims == 1)
            {
                readWhileBlocked = host.Pipeline.Counters.RecordsRead;
            }
        }
    }

    [Fact]
    public void GroupOffsets_FollowTheState_AndAreNeverRead()
    {
        using var rig = new Rig();
        var settings = new ConsumerConfig { BootstrapServers = rig.Address, GroupId = rig.Name };
        using var monitor = new ConsumerBuilder<Ignore, Ignore>(settings).Build();
        var partitions = Enumerable.Range(0, Rig.Partitions).Select(number => new TopicPartition(rig.Input, number)).ToList();
        rig.Feed(0, 12);
        using (rig.Host(3))
            Wait.Until(AllAreCommitted, "the commit");

        monitor.Commit(partitions.Select(partition => new TopicPartitionOffset(partition, 0)));
        rig.Settings["kafka"]["client"] = new JsonObject { ["auto.offset.reset"] = "latest" };

        Assert.Contains("auto.offset.reset has no effect", rig.Host().Finish().Text);
        Assert.Empty(rig.Faults(12));

        bool AllAreCommitted() => monitor.Committed(partitions, Wait.Patience).TrueForAll(committed => committed.Offset == 100);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(1, false)]
    public void FirstStartFarBehindTheClock_IsRefusedByName(long ticksPastTheLimit, bool runs)
    {
        using var rig = new Rig(ticks: null);
        var host = rig.Host(Timelines.MostTicksDue + ticksPastTheLimit);

        if (runs)
            host.AwaitLog("is running");
        else
            Assert.StartsWith("start: leaves 100,000,001 ticks due at once", host.Outcome().Message);

        Assert.Equal(runs, rig.EndOffset(rig.Ledger, 0) > 0);
    }

    [Fact]
    public void ManyMoreTicks_DoNotGrowTheState()
    {
        using var rig = new Rig(ticks: null, capped: true);
        var sizes = Enumerable.Range(0, 4).Select(round =>
        {
            rig.Feed(round * 100, (round + 1) * 100, count: 3000);
            rig.Advance((round + 1) * 100);
            return new FileInfo(Path.Combine(rig.State, "state.db")).Length;
        }).ToList();

        Assert.InRange(sizes[^1], 1, sizes[0] * 1.25);
    }
}
