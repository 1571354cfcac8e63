using RxPrivacy.Kafka.Checking;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Tests;

namespace RxPrivacy.Kafka.Tests.Hosting;

/// <summary>Workers under one name, with their state in PostgreSQL.</summary>
public sealed class StandbyTests
{
    public StandbyTests() => Assert.SkipUnless(TestSchema.IsAvailable, PostgresServer.Missing);

    public static TheoryData<string> Steps => [.. Enum.GetNames<Step>().Where(step => step != nameof(Step.Checkpointed))];

    [Theory]
    [InlineData(PipelineRole.Standalone)]
    [InlineData(PipelineRole.Releaser)]
    public void Standby_WaitsWithoutReading_AndGoesOnWhenTheWorkerStops(PipelineRole role)
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.UsePostgres();
        rig.Feed(0, 12, count: 900);
        var worker = Working(rig.Host(ticksPassed: 5, new() { Role = role }));
        if (role == PipelineRole.Releaser)
            rig.Host(options: new() { Role = PipelineRole.Reader });

        var standby = Waiting(rig.Host(options: new() { Role = role }));
        rig.AwaitTicks(5);
        var pipeline = standby.Pipeline;
        Assert.Equal((true, false), (pipeline.IsLive, pipeline.IsReady));
        Assert.Equal((0, 0), (pipeline.Counters.RecordsRead, pipeline.Counters.TicksBehind));
        worker.Dispose();

        standby.Finish();
        Assert.Empty(rig.Faults(12));
        Assert.Equal(7, pipeline.Counters.TicksPublished);
    }

    // The pipeline's thread stands still at the step while its lock is ended and a standby goes on.
    [Theory]
    [MemberData(nameof(Steps))]
    public void WorkerFrozenAtAStep_PublishesNothingNewWhenItWakes_AndBecomesTheStandby(string step)
    {
        using var rig = new Rig(capped: true);
        var schema = rig.UsePostgres();
        rig.Feed(0, 12, count: 900);
        using var frozen = new ManualResetEventSlim();
        using var woken = new ManualResetEventSlim();
        var worker = rig.Host(ticksPassed: 3, new() { OnStep = Freeze, SkipAhead = true });
        worker.Until(() => frozen.IsSet, step);

        schema.EndLockSessions();
        var standby = rig.Host(ticksPassed: 6);
        rig.AwaitTicks(6);
        var published = rig.Releases.Count;
        woken.Set();

        Waiting(worker);
        Assert.Equal(published, rig.Releases.Count);
        standby.Dispose();
        worker.Clock.Set(rig.Timeline.StartOf(12));
        worker.Finish();
        Assert.Empty(rig.Faults(12));

        void Freeze(Step reached)
        {
            if (reached.ToString() != step)
                return;

            frozen.Set();
            woken.Wait(Wait.Patience);
        }
    }

    [Fact]
    public void DatabaseThatIsDown_IsWaitedFor_AtTheStartAndLater()
    {
        Assert.SkipUnless(PostgresServer.IsInstalled, PostgresServer.Missing);
        using var server = new PostgresServer();
        using var rig = new Rig(capped: true);
        rig.UsePostgres(server);
        rig.Feed(0, 12, count: 900);
        server.Crash();
        var worker = rig.Host(ticksPassed: 2);
        worker.AwaitLog("Waiting for PostgreSQL: the server cannot be reached");
        worker.Clock.Set(rig.Timeline.StartOf(4));
        Assert.Equal((true, false, 2), (worker.Pipeline.IsLive, worker.Pipeline.IsReady, worker.Pipeline.Counters.TicksBehind));
        server.Start();
        rig.AwaitTicks(4);

        server.Crash();
        worker.AwaitLog("no longer holds the state");
        worker.Clock.Set(rig.Timeline.StartOf(12));
        Assert.InRange(worker.Pipeline.Counters.TicksBehind, 8, 12);
        server.Start();

        Assert.DoesNotMatch("secret|Host=", worker.Finish().Text);
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void RestoredDatabase_IsRefusedByTheLedger_AndCanSkipAhead(bool underARunningWorker)
    {
        using var rig = new Rig();
        var schema = rig.UsePostgres();
        rig.Feed(0, 12);

        // The flag has had its start by the time of the restore.
        var worker = rig.Host(ticksPassed: 2, new() { SkipAhead = true });
        AwaitStored(worker, ticks: 2);
        schema.Backup();
        worker.Clock.Set(rig.Timeline.StartOf(5));
        AwaitStored(worker, ticks: 5);
        if (!underARunningWorker)
            worker.Dispose();

        schema.Restore();
        worker.Clock.Set(rig.Timeline.StartOf(12));

        var refused = underARunningWorker ? worker : rig.Host();
        Assert.Contains("this state does not know", Assert.IsType<PrivacyBudgetException>(refused.Outcome()).Message);
        Assert.Null(rig.Releases.Find("total", rig.Timeline.EndOf(5)));
        rig.Host(options: new() { SkipAhead = true }).Finish();
        Assert.Empty(rig.Faults(12, firstTick: 5));
    }

    [Fact]
    public void SkipAheadOfALongStandby_HasLapsed()
    {
        using var rig = new Rig();
        var schema = rig.UsePostgres();
        var worker = rig.Host(ticksPassed: 2);
        AwaitStored(worker, ticks: 2);
        schema.Backup();
        worker.Clock.Set(rig.Timeline.StartOf(5));
        AwaitStored(worker, ticks: 5);
        var standby = Waiting(rig.Host(options: new() { SkipAhead = true }));
        standby.AwaitLog("have lapsed");

        schema.Restore();
        worker.Dispose();

        Assert.IsType<PrivacyBudgetException>(standby.Outcome());
    }

    [Fact]
    public void CommitThatWaitsForAReplica_IsNamedInTheLog()
    {
        Assert.SkipUnless(PostgresServer.IsInstalled, PostgresServer.Missing);
        using var server = new PostgresServer();
        using var rig = new Rig();
        var schema = rig.UsePostgres(server);
        var worker = rig.Host(ticksPassed: 2);
        AwaitStored(worker, ticks: 2);

        RequireReplica("absent");
        worker.Clock.Set(rig.Timeline.StartOf(12));

        worker.AwaitLog("Waiting for PostgreSQL: it has not answered");
        Assert.Equal((true, false), (worker.Pipeline.IsLive, worker.Pipeline.IsReady));
        RequireReplica("");
        Assert.Equal(12, worker.Finish().Pipeline.Counters.TicksPublished);

        void RequireReplica(string name)
        {
            schema.Run($"ALTER SYSTEM SET synchronous_standby_names = '{name}'");
            schema.Run("SELECT pg_reload_conf(), pg_sleep(1)");
        }
    }

    [Fact]
    public void CheckAndPlan_ReadTheState_AndPlanDoesSoWhileAWorkerRuns()
    {
        using var rig = new Rig();
        var schema = rig.UsePostgres();
        Assert.Contains("no state in PostgreSQL", Check().Text);
        var worker = rig.Host(ticksPassed: 2);
        AwaitStored(worker, ticks: 2);

        Assert.Contains("A worker is using the state in PostgreSQL", Check().Text);
        Assert.Contains("total goes on.", StateComparison.Of(rig.Definition, worker.Clock).Select(prospect => prospect.Text));
        worker.Dispose();
        Wait.Until(() => Check().Text.Contains("is whole"), "the lock to be freed");
        rig.Settings["state"]["postgres"] = $"{schema.ConnectionString};Database=secret";
        Assert.Equal(Verdict.Fix, Check().Verdict);
        Assert.Contains("the database does not exist", Check().Text);

        CheckResult Check() => new PipelineCheck(rig.Definition, PipelineRole.Standalone).Run().First();
    }

    private static void AwaitStored(HostedPipeline worker, int ticks) =>
        worker.Until(() => worker.Pipeline.Counters.TicksPublished == ticks, $"{ticks} ticks");

    private static HostedPipeline Working(HostedPipeline host)
    {
        host.AwaitLog("is running");
        return host;
    }

    private static HostedPipeline Waiting(HostedPipeline host)
    {
        host.Until(() => host.Pipeline.IsStandby, "a standby");
        Assert.Contains("waiting, as a standby", host.Text);
        return host;
    }
}
