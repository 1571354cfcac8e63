using System.Security.Cryptography;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Checking;

public sealed class PipelineCheckTests
{
    [Fact]
    public void BeforeAFirstStart_NothingIsToFix_AndNothingIsMade()
    {
        using var rig = new Rig(capped: true);
        rig.Feed(0, 12);

        var results = Check(rig);

        Assert.True(results.All(result => result.Verdict <= Verdict.Warning), string.Join('\n', results));
        Assert.Contains(results, result => result.Text == "The input's newest records give events.");
        Assert.DoesNotContain("secret", string.Concat(results));
        Assert.False(rig.Exists(rig.Ledger) || Directory.Exists(rig.State));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void State_IsReadToItsLastWrite_AndNoFileOrTopicChanges(bool wasKilled)
    {
        using var rig = new Rig();
        rig.Settings["state"] = Path.Combine(rig.Folder, "a state? #1 100%");
        rig.Feed(0, 12);
        var host = rig.Host(5);
        host.Until(() => host.Pipeline.Counters.TicksPublished == 5, "the ticks");
        Assert.Contains(Check(rig), result => result.Text.StartsWith("A worker is using the state", StringComparison.Ordinal));
        if (wasKilled)
            rig.Settings["state"] = CrashImage(rig);
        host.Dispose();
        var before = Traces(rig);

        var results = Check(rig);

        Assert.EndsWith("Its next tick ends at 2024-01-01T00:06:00Z.", results[0].Text);
        Assert.Contains(new(Verdict.Ok, "The state is the latest that the ledger knows."), results);
        Assert.Equal(before, Traces(rig));
    }

    [Theory]
    [InlineData("changed", "Refused", "'epsilon'")]
    [InlineData("lost", "Refused", "There is no state, but")]
    [InlineData("ledger deleted", "Refused", "--trust-state")]
    [InlineData("input made anew", "Refused", "another topic id")]
    [InlineData("input deleted", "Fix", "does not exist. Check kafka.input")]
    [InlineData("no events", "Fix", "None of the input's newest")]
    [InlineData("no right", "Fix", "needs the right Write")]
    [InlineData("compacted", "Fix", "Set cleanup.policy=delete")]
    [InlineData("may not create", "Fix", "the brokers will not create it")]
    [InlineData("broker down", "Fix", "See kafka.bootstrapServers")]
    public void WhatWouldStopAWorker_IsNamed(string trouble, string verdict, string text)
    {
        using var rig = new Rig(faults: true);
        var cluster = new FakeCluster { Policy = _ => ErrorCode.TopicAuthorizationFailed };
        rig.Produce(["{\"time\":\"secret\"}"u8.ToArray()]);
        rig.Advance(2);
        if (trouble == "changed")
            rig.Settings["epsilon"] = 2;
        if (trouble == "lost")
            Directory.Delete(rig.State, recursive: true);
        if (trouble == "ledger deleted")
            rig.DeleteTopic(rig.Ledger);
        if (trouble is "input made anew" or "input deleted")
            rig.DeleteTopic(rig.Input);
        if (trouble == "input made anew")
            rig.CreateTopic(rig.Input, Rig.Partitions);
        if (trouble == "no right")
            cluster.Rights[rig.Output] = [AclOperation.Describe];
        if (trouble == "compacted")
            cluster.Settings[rig.Ledger] = new() { ["cleanup.policy"] = "compact" };
        if (trouble == "may not create")
            rig.DeleteTopic(rig.Output);
        if (trouble == "broker down")
            rig.Broker.GoOffline();

        var patience = trouble == "broker down" ? TimeSpan.FromSeconds(3) : Wait.Patience;
        var check = new PipelineCheck(rig.Definition, PipelineRole.Standalone) { Patience = patience, WrapAdmin = cluster.Wrap };
        var results = check.Run().ToList();

        Assert.Contains(results, line => $"{line.Verdict}" == verdict && line.Text.Contains(text, StringComparison.Ordinal));
        Assert.DoesNotContain("secret", string.Concat(results));
    }

    [Fact]
    public void Releaser_NeedsToReadTheInput_ToCommitItsOffsets()
    {
        using var rig = new Rig(faults: true).AsCluster();
        var cluster = new FakeCluster { Rights = { [rig.Input] = [AclOperation.Describe] } };

        var check = new PipelineCheck(rig.Definition, PipelineRole.Releaser)
        {
            Patience = Wait.Patience,
            WrapAdmin = cluster.Wrap,
        };

        Assert.Contains(check.Run(), line => line.Text.Contains($"{rig.Input} needs the right Read", StringComparison.Ordinal));
    }

    [Fact]
    public void WorkerThatStartsDuringTheCheck_IsNotTakenForATwin()
    {
        using var rig = new Rig();
        rig.Advance(2);
        List<CheckResult> results = [];

        foreach (var result in new PipelineCheck(rig.Definition, PipelineRole.Standalone) { Patience = Wait.Patience }.Run())
        {
            results.Add(result);
            if (results.Count == 1)
                rig.Host(4).AwaitLog("is running");
        }

        Assert.DoesNotContain(results, result => result.Verdict > Verdict.Warning);
        Assert.Contains(results, result => result.Text.StartsWith("A worker is using", StringComparison.Ordinal));
    }

    private static List<CheckResult> Check(Rig rig) =>
        [.. new PipelineCheck(rig.Definition, PipelineRole.Standalone) { Patience = Wait.Patience }.Run()];

    // The worker is idle, so its database and log are as a kill would leave them.
    private static string CrashImage(Rig rig)
    {
        var image = Directory.CreateDirectory($"{rig.Settings["state"]} copy").FullName;
        foreach (var file in Directory.GetFiles($"{rig.Settings["state"]}", "state.db*"))
            File.Copy(file, Path.Combine(image, Path.GetFileName(file)));

        return image;
    }

    private static List<string> Traces(Rig rig) =>
    [
        .. Directory.GetFiles($"{rig.Settings["state"]}").Order()
            .Select(file => $"{file} {Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file)))}"),
        $"{rig.EndOffset(rig.Ledger, 0)} claims, {rig.Releases.Count} releases",
    ];
}
