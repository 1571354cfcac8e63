using Confluent.Kafka;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Broker;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Provisioning;

public sealed class GroupTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void AnotherProgramsIdleGroup_IsNotWrittenTo_InAnyRun(bool readsTheInput)
    {
        using var rig = new Rig().AsCluster();
        rig.Feed(0, 12);
        using var other = ConsumerOf(rig);
        other.Commit([new TopicPartitionOffset(readsTheInput ? rig.Input : rig.Output, 0, 7)]);

        var releaser = rig.Host(options: new() { Role = PipelineRole.Releaser });
        Assert.Contains("kafka.client.group.id", Assert.IsType<SettingException>(releaser.Outcome()).Message);
        rig.Advance(3);
        using (var host = rig.Host().Finish())
            Assert.Contains("taken for another program's", host.Text);

        Assert.Empty(rig.Faults(12));
        Assert.Equal([readsTheInput ? 7 : Offset.Unset, Offset.Unset], Committed(other, rig));
    }

    [Fact]
    public void OwnGroup_StaysItsOwn_AfterARestart_AndAfterTheStateIsLost()
    {
        using var rig = new Rig();
        using var monitor = ConsumerOf(rig);
        rig.Feed(0, 12);
        rig.Advance(2);
        rig.Advance(3);
        Directory.Delete(rig.State, recursive: true);
        rig.Feed(3, 12);

        var host = rig.Host(options: new() { SkipAhead = true }).Finish();

        Assert.DoesNotContain("commits no offsets", host.Text);
        Wait.Until(() => Committed(monitor, rig).All(offset => offset == 200), "the offsets");
    }

    // As on a cluster that has never had a group.
    [Fact]
    public void CoordinatorThatIsNotReady_IsAskedAgain()
    {
        using var rig = new Rig(ticks: 1, faults: true).AsCluster();
        rig.Broker.Fail(BrokerRequest.OffsetFetch, ErrorCode.NotCoordinatorForGroup, 2);

        Assert.DoesNotContain("commits no offsets", rig.Host().Finish().Text);
    }

    private static IConsumer<Ignore, Ignore> ConsumerOf(Rig rig) =>
        new ConsumerBuilder<Ignore, Ignore>(new ConsumerConfig { BootstrapServers = rig.Address, GroupId = rig.Name }).Build();

    private static List<Offset> Committed(IConsumer<Ignore, Ignore> consumer, Rig rig) =>
        consumer.Committed([new(rig.Input, 0), new(rig.Input, 1)], Wait.Patience).ConvertAll(commit => commit.Offset);
}
