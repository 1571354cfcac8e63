using System.Text;
using System.Text.Json.Nodes;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Ledger;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Ledger;

public sealed class LedgerTests
{
    private static readonly DurablePipelineOptions Skip = new() { SkipAhead = true };

    [Fact]
    public void OtherClaimFirst_NothingIsPublished()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);

        var host = rig.Host(options: new() { OnStep = step => Rival(rig, step == Step.Stored) });

        Assert.Contains("a second worker", Assert.IsType<PrivacyBudgetException>(host.Outcome()).Message);
        Assert.Equal(0, rig.Releases.Count);
    }

    [Fact]
    public void ClaimThatLostOrIsRepeated_DisturbsNoRestart()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(3);
        var claims = Claims(rig);
        rig.Produce([claims[^1].ToJson(), (claims[^1] with { Id = Claim.NewId() }).ToJson(), claims[0].ToJson()], 0, rig.Ledger);

        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void CopyStartedWhileItRuns_TakesOver_AndTheOriginalStopsBeforeItsNextTick()
    {
        using var rig = new Rig();
        rig.Advance(2);
        var original = rig.Host(2);
        original.AwaitLog("is running");

        Rival(rig, when: true);

        Assert.IsType<PrivacyBudgetException>(original.Outcome());
    }

    [Theory]
    [InlineData("emptied", "Claims have been deleted")]
    [InlineData("recreated", "the topic was deleted.")]
    [InlineData("junk", "not a claim")]
    public void LedgerThatCannotVouch_IsRefused_AndSkippingAheadStartsFromTheClock(string how, string message)
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);
        rig.Advance(3);
        if (how == "emptied")
            rig.Broker.DeleteRecords(rig.Ledger, 0, rig.EndOffset(rig.Ledger, 0));
        else if (how == "recreated")
            rig.Broker.DeleteTopic(rig.Ledger);
        else
            rig.Produce(["{}"u8.ToArray()], 0, rig.Ledger);

        Assert.Contains(message, Assert.IsType<PrivacyBudgetException>(rig.Host(8).Outcome()).Message);

        rig.Host(8, Skip).AwaitLog("skips ahead to 2024-01-01T00:08:00Z");
    }

    [Fact]
    public void OldClaimsExpired_TheLatestStillVouches()
    {
        using var rig = new Rig(faults: true);
        rig.Feed(0, 12);
        rig.Advance(3);
        rig.Broker.DeleteRecords(rig.Ledger, 0, rig.EndOffset(rig.Ledger, 0) - 1);

        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void SkipAheadUnderACapPerPeriod_GoesOnFromTheNextPeriod()
    {
        using var rig = new Rig(capped: true);
        rig.Feed(0, 12, count: 900);
        rig.Advance(5);
        Directory.Delete(rig.State, recursive: true);

        rig.Host(options: Skip).Finish();

        Assert.Empty(rig.Faults(12, firstTick: 8));
        Assert.DoesNotContain(
            rig.Releases.All,
            sent => sent.Release.Time > rig.Timeline.StartOf(5) && sent.Release.Time <= rig.Timeline.StartOf(8));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void SkipAheadAfterALifetimeCap_IsRefused_AndStopsNoSoundWorker(bool capRemoved)
    {
        using var rig = new Rig(capped: true);
        rig.Settings["user"].AsObject().Remove("per");
        rig.Feed(0, 12);
        rig.Advance(1);
        var user = rig.Settings["user"].DeepClone();
        rig.Settings["state"] = Path.Combine(rig.Folder, "new");
        if (capRemoved)
            rig.Settings.Remove("user");

        Assert.Contains("no safe way on", Assert.IsType<PrivacyBudgetException>(rig.Host(options: Skip).Outcome()).Message);

        rig.Settings["state"] = rig.State;
        rig.Settings["user"] = user;
        rig.Host().Finish();
    }

    // The test plays an older database, by which the zone lay further east.
    [Theory]
    [InlineData(0, 300)]
    [InlineData(1, 0)]
    public void SkipAheadUnderNewZoneRules_ReadsNoRecordAgain(int hoursEast, int recordsRead)
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(3);
        Directory.Delete(rig.State, recursive: true);
        var last = Claim.Parse(rig.ReadOn(rig.Ledger)[^1].Value);
        var offset = last.UtcOffset + TimeSpan.FromHours(hoursEast);
        var older = last with { Id = Claim.NewId(), Previous = last.Id, UtcOffset = offset };
        rig.Produce([older.ToJson()], partition: 0, rig.Ledger);

        Assert.Equal(recordsRead, rig.Host(options: Skip).Finish().Pipeline.Counters.RecordsRead);
    }

    [Fact]
    public void SkipAheadWithAnotherTimeField_ReadsNoRecordAgain()
    {
        using var rig = new Rig();
        var record = new JsonObject { ["time"] = rig.Timeline.Start, ["due"] = rig.Timeline.StartOf(9) };
        rig.Produce([Encoding.UTF8.GetBytes(record.ToJsonString())]);
        rig.Advance(3);
        rig.Settings["input"]["time"] = "due";

        var host = rig.Host(options: Skip).Finish();

        Assert.Equal((9, 0), (host.Pipeline.Counters.TicksPublished, host.Pipeline.Counters.EventsAccepted));
    }

    [Fact]
    public void SkipAheadOnASoundState_ChangesNothing()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(5);

        rig.Host(options: Skip).Finish();

        Assert.Empty(rig.Faults(12));
    }

    private static List<Claim> Claims(Rig rig) => [.. rig.ReadOn(rig.Ledger).Select(record => Claim.Parse(record.Value))];

    private static void Rival(Rig rig, bool when)
    {
        if (!when)
            return;

        var head = Claims(rig)[^1];
        rig.Produce([(head with { Id = Claim.NewId(), Previous = head.Id }).ToJson()], 0, rig.Ledger);
    }
}
