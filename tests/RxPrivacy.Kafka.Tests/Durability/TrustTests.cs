using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Durability;

/// <summary>A whole state goes on when its ledger has lost claims, and no other state does.</summary>
public sealed class TrustTests
{
    private static readonly DurablePipelineOptions Trust = new() { TrustState = true };

    [Theory]
    [InlineData("emptied", "Claims have been deleted")]
    [InlineData("deleted", "the topic was deleted.")]
    [InlineData("made anew", "the topic was deleted.")]
    public void UnderACapForLife_TheRefusalNamesItsCause_AndTheTrustedStateLosesNothing(string how, string cause)
    {
        using var rig = new Rig(capped: true);
        rig.Settings["user"].AsObject().Remove("per");
        rig.Settings["user"]["maxEvents"] = 9;
        rig.Feed(0, 12, count: 600);
        rig.Advance(5);
        Lose(rig, how);

        var refusal = Assert.IsType<PrivacyBudgetException>(rig.Host().Outcome());
        Assert.Contains(cause, refusal.Message);
        Assert.Contains("--trust-state", refusal.Message);
        Assert.Equal(how != "deleted", rig.Exists(rig.Ledger));

        using (var trusted = rig.Host(7, Trust))
            rig.AwaitTicks(7);
        rig.Host().Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void LedgerThatLostItsTail_IsNotTakenForAnotherCluster_NorTheReverse()
    {
        using var rig = new Rig(faults: true);
        var sameIds = new DurablePipelineOptions { WrapAdmin = new FakeCluster { IdOfEveryTopic = "same" }.Wrap };
        using (var first = rig.Host(5, sameIds))
            rig.AwaitTicks(5);
        var claims = rig.ReadOn(rig.Ledger).ConvertAll(record => record.Value);
        Lose(rig, "made anew");
        rig.Produce(claims.SkipLast(1), partition: 0, rig.Ledger);

        Assert.Contains("as in a power cut", rig.Host(options: sameIds).Outcome().Message);
        Assert.Contains("belongs to another Kafka cluster", rig.Host().Outcome().Message);

        rig.Host(options: new() { TrustState = true, WrapAdmin = sameIds.WrapAdmin }).Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData("ledger")]
    [InlineData("output")]
    public void StaleCopy_IsRefusedByWhicheverTopicStillShowsALaterTick(string witness)
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(3);
        var stale = rig.CopyState();
        rig.Advance(5);
        var lastClaim = rig.ReadOn(rig.Ledger)[^1].Value;
        Lose(rig, "made anew");
        if (witness == "ledger")
        {
            rig.Produce([lastClaim], partition: 0, rig.Ledger);
            rig.DeleteTopic(rig.Output);
        }

        rig.Settings["state"] = stale;
        var refusal = Assert.IsType<PrivacyBudgetException>(rig.Host(options: Trust).Outcome());

        Assert.StartsWith($"{(witness == "ledger" ? rig.Ledger : rig.Output)} shows a tick", refusal.Message);
        Assert.Equal(witness == "ledger" ? 1 : 0, rig.EndOffset(rig.Ledger, 0));
    }

    [Theory]
    [InlineData(nameof(Step.Stored))]
    [InlineData(nameof(Step.Published))]
    public void StoredReleasesThatWereInterrupted_AreSentAsTheyAre(string step)
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        Assert.IsType<IOException>(rig.Host(5, FailingAt(Enum.Parse<Step>(step))).Outcome());
        Lose(rig, "deleted");

        rig.Host(options: Trust).Finish();

        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void TwinThatDrewOtherNoiseForPublishedTicks_IsRefused()
    {
        using var rig = new Rig();
        rig.Advance(3);
        var twin = rig.CopyState();
        rig.Host(5, FailingAt(Step.Stored)).Outcome();
        Lose(rig, "deleted");
        rig.Settings["state"] = twin;
        using (rig.Host(5, Trust))
            rig.AwaitTicks(5);
        Lose(rig, "deleted");

        rig.Settings["state"] = rig.State;

        Assert.Contains("shows a tick", rig.Host(options: Trust).Outcome().Message);
        Assert.Empty(rig.Releases.Conflicts);
    }

    [Fact]
    public void SkippingAhead_AfterTheStateAndTheLedgersTailAreLost_PublishesNoTickAgain()
    {
        using var rig = new Rig();
        rig.Advance(3);
        var early = rig.ReadOn(rig.Ledger).ConvertAll(record => record.Value);
        rig.Advance(5);
        Lose(rig, "made anew");
        rig.Produce(early, partition: 0, rig.Ledger);
        Directory.Delete(rig.State, recursive: true);

        var host = rig.Host(7, new() { SkipAhead = true });
        host.AwaitLog("skips ahead to 2024-01-01T00:07:00Z");
        host.Clock.Set(DateTime.UtcNow);
        host.Finish();

        Assert.Empty(rig.Releases.Conflicts);
    }

    [Fact]
    public void Trust_DoesNotStandInForALostOrStaleState()
    {
        using var rig = new Rig();
        rig.Advance(3);
        var stale = rig.CopyState();
        rig.Advance(5);

        rig.Settings["state"] = stale;
        Assert.Contains("the state is stale", rig.Host(options: Trust).Outcome().Message);
        rig.Settings["state"] = stale + "-none";
        Assert.Contains("There is no state", rig.Host(options: Trust).Outcome().Message);
    }

    [Fact]
    public void LedgerDeletedUnderARunningWorker_IsNotMadeAgain()
    {
        using var rig = new Rig();
        var host = rig.Host(2);
        rig.AwaitTicks(2);
        rig.DeleteTopic(rig.Ledger);

        host.Clock.Set(DateTime.UtcNow);

        Assert.Contains("the topic was deleted", Assert.IsType<PrivacyBudgetException>(host.Outcome()).Message);
        Assert.False(rig.Exists(rig.Ledger));
    }

    private static DurablePipelineOptions FailingAt(Step fatal) => new()
    {
        OnStep = step =>
        {
            if (step == fatal)
                throw new IOException();
        },
    };

    private static void Lose(Rig rig, string how)
    {
        if (how == "emptied")
            rig.Trim(rig.Ledger, 0);
        else
            rig.DeleteTopic(rig.Ledger);

        if (how == "made anew")
            rig.CreateTopic(rig.Ledger, 1);
    }
}
