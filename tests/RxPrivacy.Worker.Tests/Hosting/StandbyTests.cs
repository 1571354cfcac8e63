using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Tests;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Hosting;

/// <summary>Real processes on PostgreSQL, and <c>move-state</c>.</summary>
public sealed class StandbyTests
{
    [Fact]
    public async Task FrozenWorker_IsEndedByTheServer_AndWakesAsAStandbyThatShowsNoReleases()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs signals.");
        Assert.SkipUnless(TestSchema.IsAvailable, PostgresServer.Missing);
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromMilliseconds(500));
        using var client = new HttpClient(new HttpClientHandler { UseProxy = false });
        rig.UsePostgres();
        rig.Feed(0, 400, count: 2000);
        var first = rig.Start("--serve", "0");
        var gauges = $"{first.AwaitLog(@"(http://127\.0\.0\.1:\d+)")}/metrics";
        rig.AwaitTicks(Now() + 1);
        var second = rig.Start();
        second.AwaitLog("waiting, as a standby");

        first.Signal("STOP");
        rig.AwaitTicks(Now() + 2);
        first.Signal("CONT");
        first.AwaitLog("waiting, as a standby");
        Assert.DoesNotContain("metric=", await client.GetStringAsync(gauges, TestContext.Current.CancellationToken));
        second.Kill();
        var end = Now() + 4;
        rig.AwaitTicks(end);

        Assert.Empty(rig.Faults(end));
        Assert.Contains("metric=", await client.GetStringAsync(gauges, TestContext.Current.CancellationToken));
        Assert.DoesNotMatch("secret|Host=", first.Error + second.Error);

        long Now() => rig.Timeline.TickOf(DateTime.UtcNow.Ticks);
    }

    [Fact]
    public void State_MovesToPostgresAndBack_InTheMiddleOfItsWindowsAndCaps()
    {
        Assert.SkipUnless(TestSchema.IsAvailable, PostgresServer.Missing);
        using var rig = new Rig(capped: true);
        rig.Feed(0, 12, count: 900);
        rig.Advance(3);
        rig.UsePostgres();
        var back = Path.Combine(rig.Folder, "back");

        Assert.Equal(2, Move("--from", back).ExitCode);
        Assert.False(Directory.Exists(back));
        Assert.Matches("^(?!.*secret).*looks like a connection string", Move("--to", "Host=127.0.0.1;Password=secret").Error);
        Assert.Matches("Moved .* to PostgreSQL", Move("--from", rig.State).Error);
        Assert.Empty(Directory.GetFiles(rig.State, "*.db*"));
        using (var worker = rig.Host(ticksPassed: 6))
        {
            rig.AwaitTicks(6);
            Assert.Equal(3, Move("--to", back).ExitCode);
        }

        Wait.Until(() => Move("--to", back).ExitCode == 0, "the lock to be freed");
        Wait.Until(() => Move("--to", back).Error.Contains("Nothing was moved"), "the lock to be freed again");
        Assert.Contains("There is no state", rig.Host().Outcome().Message);
        rig.Settings["state"] = back;
        rig.Host().Finish();
        Assert.Empty(rig.Faults(12));

        Outcome Move(params string[] options) => CommandRig.Run(["move-state", rig.WriteSettings(), .. options]);
    }

    [Theory]
    [InlineData("{'postgres':'postgres://ann:secret@127.0.0.1/db'}", "state.postgres: is not a connection string")]
    [InlineData("{'postgres':'Host=127.0.0.1;secret=1'}", "state.postgres: is not a connection string")]
    [InlineData("{'postgres':'Host=127.0.0.1;Port=secret'}", "state.postgres: is not a connection string")]
    [InlineData("{'postgres':'Password=secret'}", "state.postgres: is not a connection string")]
    [InlineData("{'postgres':'Host=127.0.0.1;Password=ab;secret='}", "state.postgres: is not a connection string")]
    [InlineData("{'postgres':null}", "state.postgres: is missing")]
    [InlineData("{'postgress':'Password=secret'}", "The nearest is \"postgres\"")]
    [InlineData("'Host=127.0.0.1;Password=secret'", "state: looks like a connection string")]
    [InlineData("'Username=ann;Pwd=secret;Host=127.0.0.1'", "state: looks like a connection string")]
    [InlineData("'postgresql://ann:secret@127.0.0.1/db'", "state: looks like a connection string")]
    [InlineData("'postgresql+psycopg://ann:secret@127.0.0.1/db'", "state: looks like a connection string")]
    [InlineData("'jdbc:postgresql://127.0.0.1/db?user=ann&password=secret'", "state: looks like a connection string")]
    [InlineData("'\\u0022postgres://ann:secret@127.0.0.1/db\\u0022'", "state: looks like a connection string")]
    public void WrongSetting_IsRefusedByName_AndNotShown(string state, string message)
    {
        using var rig = new Rig();
        rig.Settings["state"] = JsonNode.Parse(state.Replace('\'', '"'));

        foreach (var command in (string[])["run", "check", "plan"])
        {
            var outcome = CommandRig.Run(command, rig.WriteSettings());

            Assert.Equal(2, outcome.ExitCode);
            Assert.Contains(message, outcome.Error);
            Assert.DoesNotContain("secret", outcome.Error + outcome.Out);
        }
    }
}
