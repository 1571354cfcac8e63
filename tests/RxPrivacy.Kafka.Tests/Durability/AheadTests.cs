using RxPrivacy.Engines;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Soak.Harness;
using RxPrivacy.State;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>A worker whose metric <c>noisy</c> is in the middle of a block that was drawn ahead.</summary>
public sealed class AheadTests
{
    private const int Ticks = 40;

    public static TheoryData<string> Steps => [.. Enum.GetNames<Step>().Where(step => step != nameof(Step.Checkpointed))];

    [Theory]
    [MemberData(nameof(Steps))]
    public void CrashAtAStep_GivesNoTickTwoValues_AndStatesTheNoiseOfAnAbandonedBlock(string name)
    {
        var step = Enum.Parse<Step>(name);
        using var rig = Prepared();
        var isDoomed = false;
        var worker = rig.Host(ticksPassed: 3, new() { OnStep = Crash });
        worker.Until(() => worker.Pipeline.Counters.TicksPublished == 3, "three ticks");

        Volatile.Write(ref isDoomed, true);
        rig.Feed(3, Ticks);
        worker.Until(() => step == Step.Read || worker.Pipeline.Counters.RecordsRead == 600, "the records");
        worker.Clock.Set(rig.Timeline.StartOf(4));
        Assert.IsType<TimeoutException>(worker.Outcome());
        rig.Host().Finish();

        AssertRestartedAfter(rig, ticks: step < Step.Stored ? 3 : 4);

        void Crash(Step reached)
        {
            if (reached == step && Volatile.Read(ref isDoomed))
                throw new TimeoutException();
        }
    }

    [Fact]
    public void Takeover_AbandonsTheBlock_AndTheWokenWorkerReleasesNoneOfItsNoise()
    {
        Assert.SkipUnless(TestSchema.IsAvailable, PostgresServer.Missing);
        using var rig = Prepared();
        var schema = rig.UsePostgres();
        rig.Feed(3, Ticks);
        using var woken = new ManualResetEventSlim();
        var closed = 0;
        var worker = rig.Host(ticksPassed: 3, new() { OnStep = FreezeInTheFourthTick });
        worker.Until(() => worker.Pipeline.Counters.TicksPublished == 3, "three ticks");
        worker.Clock.Set(rig.Timeline.StartOf(4));
        worker.Until(() => Volatile.Read(ref closed) == 4, "the freeze");

        schema.EndLockSessions();
        rig.Host().Finish();
        woken.Set();
        worker.Finish();

        AssertRestartedAfter(rig, ticks: 3);

        void FreezeInTheFourthTick(Step step)
        {
            if (step == Step.Closed && Interlocked.Increment(ref closed) == 4)
                woken.Wait(Wait.Patience);
        }
    }

    private static Rig Prepared()
    {
        var rig = new Rig(Ticks);
        var noisy = rig.Settings["metrics"].AsArray()[^1].AsObject();
        noisy.Remove("halfLife");
        noisy["window"] = "64m";
        rig.Feed(0, 3);
        return rig;
    }

    // An engine that is saved and restored after so many ticks shows what the worker must state.
    private static void AssertRestartedAfter(Rig rig, int ticks)
    {
        Assert.Empty(rig.Faults(Ticks));
        var (spec, noisy) = (rig.Definition.Spec, rig.Definition.MetricSpecs[^1]);
        var engine = Engine.Create(spec, [noisy], NoiseSource.UnsafeNone());
        Assert.True(engine.Plans[0].DrawsAhead);
        for (var tick = 0; tick < Ticks; tick++)
        {
            if (tick == ticks)
            {
                var store = new MemoryStore();
                engine.Save(store);
                engine = Engine.Restore(spec, [noisy], NoiseSource.UnsafeNone(), store, tick);
            }

            Assert.Equal(engine.Close()[0][0].StdDev, rig.Releases.Find("noisy", rig.Timeline.EndOf(tick)).StdDev.Value, 1e-9);
        }
    }
}
