using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>A state's offsets belong to one topic of the input's name, and begin where that does.</summary>
public sealed class InputIdentityTests
{
    private static readonly DurablePipelineOptions Skip = new() { SkipAhead = true };

    [Theory]
    [InlineData(false, Rig.Partitions)]
    [InlineData(true, Rig.Partitions)]
    [InlineData(true, 1)]
    public void InputMadeAnew_IsRefused_HoweverLongItIs(bool isRunning, int partitions)
    {
        using var rig = new Rig();
        rig.Feed(0, 12, count: 3);
        var host = rig.Host(3);
        rig.AwaitTicks(3);
        if (!isRunning)
            host.Dispose();

        rig.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, partitions);
        for (var partition = 0; partition < partitions; partition++)
            rig.Produce(Enumerable.Repeat(rig.Fed[0].ToJson(), 100), partition);

        if (isRunning)
            Assert.IsType<PrivacyBudgetException>(host.Outcome());
        Assert.Contains("another topic id", Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome()).Message);
        Assert.Null(rig.Releases.Find("total", rig.Timeline.EndOf(3)));
    }

    [Theory]
    [InlineData(PipelineRole.Standalone)]
    [InlineData(PipelineRole.Releaser)]
    public void UnderACapForLife_SkippingAheadKeepsTheState_AndReadsTheNewInput(PipelineRole role)
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Settings["user"].AsObject().Remove("per");
        rig.Settings["user"]["maxEvents"] = 9;
        rig.Feed(0, 5);
        rig.Advance(5);
        rig.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, Rig.Partitions);
        rig.Produce(rig.Fed.Select(viewing => viewing.ToJson()));
        rig.Feed(5, 12);
        Assert.Contains("--skip-ahead keeps the state", rig.Host().Outcome().Message);

        var host = rig.Host(options: new() { SkipAhead = true, Role = role });
        host.AwaitLog("is running");
        if (role == PipelineRole.Releaser)
            rig.Host(options: new() { Role = PipelineRole.Reader });

        Assert.Contains("The state is kept", host.Finish().Text);
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void UnderACapForLife_SkippingAhead_ReadsNothingTwiceFromATopicThatIsTheSame(bool isAnotherReplaced)
    {
        using var rig = new Rig(capped: true, faults: true);
        rig.Settings["user"].AsObject().Remove("per");
        rig.Settings["user"]["maxEvents"] = 9;
        var other = $"{rig.Input}-other";
        rig.CreateTopic(other, 1);
        rig.Settings["kafka"]["input"] = new JsonArray(rig.Input, other);
        rig.Produce(Enumerable.Repeat("{}"u8.ToArray(), 3), partition: 0, other);
        rig.Feed(0, 12);

        // A topic that is made anew under its old id has, to the worker, lost its tail.
        var cluster = new FakeCluster { IdOfEveryTopic = isAnotherReplaced ? null : "same" };
        using (rig.Host(5, new() { WrapAdmin = cluster.Wrap }))
            rig.AwaitTicks(5);
        rig.DeleteTopic(other);
        rig.CreateTopic(other, 1);
        rig.Produce(["{}"u8.ToArray()], partition: 0, other);

        var host = rig.Host(options: new() { SkipAhead = true, WrapAdmin = cluster.Wrap }).Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Equal(isAnotherReplaced ? 1 : 0, host.Pipeline.Counters.RecordsRead);
    }

    // Otherwise a record would cost the surveyor a request, and could delay a fence.
    [Fact]
    public void Ids_AreAskedForAtEverySurvey_WhetherOrNotARecordHasCome()
    {
        using var rig = new Rig(faults: true);
        var cluster = new FakeCluster();

        var host = rig.Host(0, new() { WrapAdmin = cluster.Wrap });

        host.Until(() => cluster.Descriptions > 20, "requests about an idle input");
        Assert.Equal(0, host.Pipeline.Counters.RecordsRead);
    }

    [Fact]
    public void InputTrimmedBeforeAnyReaderCame_IsReportedLost()
    {
        using var rig = new Rig().AsCluster();
        using (var releaser = rig.Host(0, new() { Role = PipelineRole.Releaser }))
            releaser.AwaitLog("is running");
        rig.Feed(0, 12, count: 30);
        rig.Trim(rig.Input, 0);

        var reader = rig.Host(options: new() { Role = PipelineRole.Reader });
        reader.AwaitLog("was lost");

        Assert.Equal(10, reader.Pipeline.Counters.RecordsLost);
    }

    [Fact]
    public void StateLost_AndEventsReloadedUnderNewTimestamps_SkippingAheadReadsNoneOfThem()
    {
        using var rig = new Rig(ticks: 2, liveTick: TimeSpan.FromHours(1));
        rig.Settings.Remove("input");
        rig.Settings["start"] = rig.Timeline.StartOf(-1);
        rig.Settings["end"] = rig.Timeline.StartOf(1);
        rig.Advance(0);
        Directory.Delete(rig.State, recursive: true);
        rig.DeleteTopic(rig.Input);
        rig.CreateTopic(rig.Input, Rig.Partitions);
        rig.Feed(0, 1);

        var counters = rig.Host(ticksPassed: 1, Skip).Finish().Pipeline.Counters;

        Assert.Equal((1, 0), (counters.TicksPublished, counters.RecordsRead));
    }

    [Theory]
    [InlineData(PipelineRole.Standalone)]
    [InlineData(PipelineRole.Releaser)]
    public void FirstStartOnATrimmedTopic_IsNoLoss(PipelineRole role)
    {
        using var rig = new Rig().AsCluster();
        rig.Feed(0, 12);
        for (var partition = 0; partition < Rig.Partitions; partition++)
            rig.Trim(rig.Input, partition);
        rig.Fed.Clear();
        rig.Feed(0, 12, count: 90);

        var reader = role == PipelineRole.Releaser ? rig.Host(options: new() { Role = PipelineRole.Reader }) : null;
        var host = rig.Host(options: new() { Role = role }).Finish();

        Assert.Empty(rig.Faults(12));
        Assert.Equal((0, 90), (host.Pipeline.Counters.RecordsLost, host.Pipeline.Counters.RecordsRead));
        Assert.DoesNotContain("was lost", $"{host}{reader}");
    }
}
