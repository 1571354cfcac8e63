using RxPrivacy.Kafka;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Hosting;

public sealed class ClusterTests
{
    [Fact]
    public void ReadersKilledFrozenAndAdded_CountEveryEventOnce()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs signals.");

        // The events are dated ten minutes ahead, so none is late for the readers, whose clock is the real one.
        using var rig = new Rig(ticks: 120, liveTick: TimeSpan.FromSeconds(10), capped: true).AsCluster();
        var releaser = rig.Host(0, new() { Role = PipelineRole.Releaser });
        var zombie = rig.Start("--role", "reader");
        FeedAndAwait();

        // It is frozen as the owner of every partition, and wakes long after they have gone to another reader.
        zombie.Signal("STOP");
        var doomed = rig.Start("--role", "reader");
        FeedAndAwait();
        zombie.Signal("CONT");
        rig.Feed(60, 120);
        doomed.Kill();
        FeedAndAwait();

        rig.Host(120, new() { Role = PipelineRole.Reader });
        zombie.Kill();
        releaser.Clock.Set(rig.Timeline.StartOf(120));
        releaser.Finish();

        Assert.Equal(rig.Fed.Count, releaser.Pipeline.Counters.EventsAccepted);
        Assert.Empty(rig.Faults(120));

        void FeedAndAwait()
        {
            rig.Feed(60, 120, count: 1500);
            releaser.Until(() => releaser.Pipeline.Counters.EventsAccepted >= rig.Fed.Count, "the events");
        }
    }

    [Fact]
    public void TwoReadersAndAReleaser_EndWithThePipeline_AndOtherSettingsAreRefused()
    {
        using var rig = new Rig().AsCluster();
        rig.Feed(0, 12);
        var releaser = rig.Start("--role", "releaser");
        releaser.AwaitLog("is running");
        rig.Settings["metrics"][1]["max"] = 6;
        var stranger = rig.Start("--role", "reader");
        Assert.Equal(3, stranger.ExitCode());
        Assert.Contains("setting metrics is not the releaser's", stranger.Error);

        rig.Settings["metrics"][1]["max"] = 5;
        WorkerProcess[] members = [releaser, rig.Start("--role", "reader"), rig.Start("--role", "reader")];

        Assert.All(members, member => Assert.Equal(0, member.ExitCode()));
        Assert.Empty(rig.Faults(12));
    }
}
