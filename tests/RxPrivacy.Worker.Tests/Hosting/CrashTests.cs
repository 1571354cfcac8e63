using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Soak.Runs;

namespace RxPrivacy.Worker.Tests.Hosting;

public sealed class CrashTests
{
    public static TheoryData<string> Steps => [.. Enum.GetNames<Step>()];

    // The pipeline has a cap per user, whose period spans the crash, and a histogram of unlisted keys.
    [Theory]
    [MemberData(nameof(Steps))]
    public void KilledAtAStep_PublishesEveryTickWithOneValue(string name)
    {
        var step = Enum.Parse<Step>(name);
        using var rig = new Rig(capped: true);
        rig.Feed(0, 12, count: 600);
        rig.Advance(3);
        rig.Feed(3, 12);

        var doomed = CrashAt.Start(rig, step, ticksPassed: step == Step.Checkpointed ? 3 : 7);
        doomed.AwaitLog($"Dying at {step}");
        Assert.NotEqual(0, doomed.ExitCode());
        if (step < Step.Sending)
            Assert.DoesNotContain(rig.Releases.All, sent => sent.Release.Time > rig.Timeline.StartOf(3));

        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
        if (step == Step.Published)
            Assert.True(rig.Releases.Repeats > 0);
    }

    [Fact]
    public void KilledAtRandomMoments_MatchesTheOracle()
    {
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(100));
        var random = new Random(4);
        rig.Feed(0, 60, count: 2000);
        for (var kill = 0; kill < 4; kill++)
        {
            var worker = rig.Start();
            worker.AwaitLog("is running");
            Thread.Sleep(random.Next(700));
            worker.Kill();
        }

        rig.Start();
        rig.AwaitTicks(60);

        Assert.Empty(rig.Faults(60));
    }

    [Fact]
    public void DiskFull_StopsBeforePublishingAnythingUnsaved()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs ulimit.");
        using var rig = new Rig(ticks: 400);
        rig.Feed(0, 100, count: 2000);
        rig.Advance(2);

        var worker = rig.Keep(WorkerProcess.WorkerWithFileLimit(400_000, "run", rig.WriteSettings()));

        Assert.Equal(1, worker.ExitCode());
        Assert.Contains("If the disk is full", worker.Error);
        Assert.DoesNotContain(rig.Releases.All, sent => sent.Release.Time > rig.Timeline.StartOf(2));
        rig.Host().Finish();
        Assert.Empty(rig.Faults(400));
    }
}
