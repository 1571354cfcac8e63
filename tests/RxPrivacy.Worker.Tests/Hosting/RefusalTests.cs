using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Hosting;

public sealed class RefusalTests
{
    [Theory]
    [InlineData("lost", "There is no state")]
    [InlineData("stale", "the state is stale")]
    [InlineData("damaged", "is damaged")]
    [InlineData("foreign", "belongs to the pipeline")]
    [InlineData("changed", "epsilon")]
    public void UnusableState_IsRefusedEvenAfterTheEnd(string how, string message)
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(5);
        var backup = rig.CopyState();
        rig.Host().Finish();
        switch (how)
        {
            case "lost":
                Directory.Delete(rig.State, recursive: true);
                break;
            case "stale":
                rig.Settings["state"] = backup;
                break;
            case "damaged":
                using (var file = File.OpenWrite(Path.Combine(rig.State, "state.db")))
                    file.SetLength(file.Length / 2);
                break;
            case "foreign":
                rig.Settings["name"] = rig.Name + "-other";
                break;
            default:
                rig.Settings["epsilon"] = 999_999;
                break;
        }

        var worker = rig.Start();

        Assert.Equal(3, worker.ExitCode());
        Assert.Contains(message, worker.Error);
        Assert.Contains(how == "foreign" ? "a state folder of its own" : "--skip-ahead", worker.Error);
        Assert.Equal(0, rig.Releases.Repeats);
        Assert.Empty(rig.Releases.Conflicts);
    }

    [Fact]
    public void SecondWorker_IsRefusedAndTheFirstGoesOn()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(2);
        var copy = rig.CopyState();
        var first = rig.Host(2);
        first.AwaitLog("is running");

        var sameFolder = rig.Start();
        rig.Settings["state"] = copy;
        var fromCopy = rig.Start();

        Assert.Equal((3, 3), (sameFolder.ExitCode(), fromCopy.ExitCode()));
        Assert.Contains("Another worker is using the state", sameFolder.Error);
        Assert.Contains("a second worker", fromCopy.Error);
        first.Clock.Set(DateTime.UtcNow);
        first.Finish();
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TwinsStartedTogether_OneIsRefused(bool fromCopiedState)
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        if (fromCopiedState)
            rig.Advance(3);

        var other = fromCopiedState ? rig.CopyState() : Path.Combine(rig.Folder, "other");
        var first = rig.Start();
        rig.Settings["state"] = other;
        var second = rig.Start();

        Assert.Equal([0, 3], new[] { first.ExitCode(), second.ExitCode() }.Order());
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void SkipAheadAfterLostState_PublishesOnlyLaterTicks()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(5);
        Directory.Delete(rig.State, recursive: true);

        var worker = rig.Start("--skip-ahead");

        Assert.Equal(0, worker.ExitCode());
        Assert.Contains("skips ahead to 2024-01-01T00:05:00Z", worker.Error);
        Assert.Empty(rig.Faults(5));
        Assert.Empty(rig.Faults(12, firstTick: 5));
    }

    [Fact]
    public void LedgerDeleted_CheckAndRunRefuse_UntilTheStateIsTrusted()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(5);
        Assert.Equal(0, Check(rig).ExitCode());
        rig.DeleteTopic(rig.Ledger);

        var check = Check(rig);

        Assert.Equal((3, 3), (check.ExitCode(), rig.Start().ExitCode()));
        Assert.Matches("REFUSED .* the topic was deleted.*--trust-state", check.Out);
        Assert.Equal(0, rig.Start("--trust-state").ExitCode());
        Assert.Empty(rig.Faults(12));
    }

    [Fact]
    public void Check_OfAMistypedInput_SaysWhatToFix()
    {
        using var rig = new Rig();
        rig.Settings["kafka"]["input"] = $"{rig.Input}z";

        var check = Check(rig);

        Assert.Equal(1, check.ExitCode());
        Assert.Matches($"FIX +The input topic {rig.Input}z does not exist", check.Out);
    }

    [Fact]
    public void HarmlessChangesAndANewMetric_JustWork()
    {
        using var rig = new Rig();
        rig.Feed(0, 12);
        rig.Advance(3);
        rig.Settings["confidence"] = 0.9;
        rig.Settings["grace"] = "1s";
        rig.Settings["kafka"]["bootstrapServers"] = $"{rig.Address},{rig.Address}";
        rig.Settings["metrics"].AsArray().Insert(0, JsonNode.Parse("""{ "name": "added", "kind": "count", "share": 0.25 }"""));

        Assert.Equal(0, rig.Start().ExitCode());
        Assert.Empty(rig.Faults(12));
    }

    [Theory]
    [InlineData("""{ "sasl.pasword": "hunter2" }""", "sasl.pasword")]
    [InlineData("{}", "cluster.secret", "--role", "reader")]
    public void WrongSetting_IsNamedWithoutItsValue(string client, string setting, params string[] options)
    {
        using var rig = new Rig();
        rig.Settings["kafka"]["client"] = JsonNode.Parse(client);

        var worker = rig.Start(options);

        Assert.Equal(2, worker.ExitCode());
        Assert.Contains(setting, worker.Error);
        Assert.DoesNotContain("hunter2", worker.Error);
    }

    private static WorkerProcess Check(Rig rig) => rig.Keep(WorkerProcess.Worker("check", rig.WriteSettings()));
}
