using System.Text.Json;
using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>What <c>replay</c> and <c>plan</c> make of calendars, and of a stored state.</summary>
public sealed class CalendarCommandTests : IDisposable
{
    private const string Count = "'metrics':[{'name':'n','kind':'count','window':'1d'}]";

    private readonly CommandRig _rig = new();

    [Theory]
    [InlineData("'timeZone':'Asia/Tokyo','input':{'time':'t'}", "t\n2024-05-01 20:00", 1)]
    [InlineData("'input':{'time':'t','timeZone':'Asia/Tokyo'}", "t\n2024-05-01T20:00Z", 2)]
    [InlineData("'timeZone':'Asia/Tokyo','input':{'time':'t','timeZone':'UTC'}", "t\n2024-05-01 20:00", 2)]
    [InlineData("'timeZone':'Asia/Tokyo','input':{'time':['date','time']}", "#Fields: date time\n2024-05-01 20:00:00", 2)]
    public void TheseZones_PutTheEventOnThisDay(string zones, string file, int day)
    {
        var outcome = Run("replay", $"'tick':'day','start':'2024-05-01','end':'2024-05-03',{zones},{Count}", file);

        var counted = outcome.Records.Single(record => record.GetProperty("value").GetDouble() > 0.5);
        Assert.Equal($"2024-05-0{day}T15:00:00Z", counted.GetProperty("time").GetString());
    }

    [Theory]
    [InlineData("1h", "day", "Australia/Lord_Howe", "user.per.*2024-04-07")]
    [InlineData("day", "1d", "Europe/Berlin", "user.per.*2024-04-01")]
    [InlineData("week", "month", "UTC", "user.per.*2024-01-31")]
    [InlineData("days", "day", "UTC", "tick.*day, week, month")]
    public void PeriodThatIsNotWholeTicks_IsRefusedWithTheDate(string tick, string per, string zone, string pattern)
    {
        var settings = $"'tick':'{tick}','timeZone':'{zone}','start':'2024-01-01','end':'2025-01-01','input':{{'time':'t'}},"
            + $"'user':{{'field':'u','maxEvents':1,'per':'{per}'}},{Count}";

        foreach (var outcome in new[] { Run("plan", settings), Run("replay", settings, "t,u") })
        {
            Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
            Assert.Matches(pattern, outcome.Error);
        }
    }

    [Theory]
    [InlineData("2024-01-01", "2024-03-01", "^(?!.*inside)")]
    [InlineData("2024-01-02", "2024-03-01", "first tick covers less")]
    [InlineData("2024-01-01", "2024-02-29", "last tick.*2024-02-29T23:00:00Z")]
    public void RangeThatBeginsOrEndsInsideATick_IsSaid(string start, string end, string pattern) => Assert.Matches(
        pattern,
        Run("plan", $"'tick':'month','timeZone':'Europe/Berlin','start':'{start}','end':'{end}',{Count}")
            .Error.ReplaceLineEndings(" "));

    [Fact]
    public void WindowInDays_UnderMonths_IsTheNearestNumberOfThem_AndTotalsEvaluateExactly()
    {
        const string Settings = "'tick':'month','start':'2023-11-01','end':'2024-03-01','input':{'time':'t'},'metrics':["
            + "{'name':'quarter','kind':'count','window':'92d'},{'name':'year','kind':'distinct','key':'t','since':'year'}]";
        const string Rows = "t\n2023-11-30\n2023-12-01\n2024-01-31\n2024-01-31";

        var values = Run("replay", Settings, Rows).Records.Select(record => Math.Round(record.GetProperty("value").GetDouble()));
        var errors = Run("replay", Settings, Rows, "--evaluate", "--format", "jsonl").Records;

        Assert.Equal([1, 1, 2, 2, 4, 1, 3, 1], values);
        Assert.All(errors, row => Assert.InRange(row.GetProperty("error").GetDouble(), 0, 0.01));
    }

    [Fact]
    public void UsersSince_InGroups_GetNoiseInProportionToTheCap()
    {
        double StdDev(int maxEvents)
        {
            var settings = $"'tick':'day','user':{{'field':'u','maxEvents':{maxEvents},'per':'month'}},'epsilon':1,"
                + "'metrics':[{'name':'n','kind':'distinct','key':'u','since':'day','by':'g','groups':['a','b']}]";
            var pipeline = _rig.Save("pipeline.json", $"{{'name':'p',{settings}}}".Replace('\'', '"'));
            return (double)JsonNode.Parse(CommandRig.Run("plan", pipeline, "--json").Out)["metrics"][0]["stdDev"];
        }

        Assert.Equal(31 / 30.0, StdDev(31) / StdDev(30), 0.01);
    }

    [Fact]
    public void Report_LabelsItsChartsInTheZone()
    {
        const string Settings = "'tick':'1h','timeZone':'Asia/Tokyo','start':'2024-05-01T10:00','end':'2024-05-01T16:00',";
        var report = _rig.Save("report.html", "");

        Run("replay", Settings + $"'input':{{'time':'t'}},{Count}", "t\n2024-05-01 11:00", "--report", report);

        Assert.Matches("(?s)Asia/Tokyo.*>1[1-6]:00</text>", File.ReadAllText(report));
    }

    [Fact]
    public void Plan_SaysWhatARestartWouldDo_WhileTheWorkerRuns_AndTouchesNothing()
    {
        using var rig = new Rig(ticks: null, liveTick: TimeSpan.FromHours(1));
        Assert.Equal(2, CommandRig.Run("plan", rig.WriteSettings(), "--changes").ExitCode);
        var host = rig.Host();
        host.AwaitLog("next tick");
        var metrics = rig.Settings["metrics"].AsArray();
        metrics[1]["max"] = 9;
        metrics[2]["keys"].AsArray().Add("Western");
        metrics.RemoveAt(3);

        Assert.Contains("stars stops", CommandRig.Run("plan", rig.WriteSettings()).Out);
        host.Dispose();
        var before = Contents(rig.State);
        metrics[3]["halfLife"] = "1d";
        var outcome = CommandRig.Run("plan", rig.WriteSettings(), "--changes", "--json");

        var changes = JsonNode.Parse(outcome.Out)["changes"].AsArray().Select(change => $"{change["metric"]} {change["kind"]}");
        Assert.Equal(["stars stops", "films stops", "total goesOn", "stars starts", "genres grows", "noisy refused"], changes);
        Assert.Equal(3, outcome.ExitCode);
        rig.Settings["epsilon"] = 2;
        Assert.Matches("pipeline is refused.*epsilon", CommandRig.Run("plan", rig.WriteSettings()).Out);
        Assert.Equal(before, Contents(rig.State));

        static string Contents(string folder) =>
            JsonSerializer.Serialize(Directory.GetFiles(folder).Order().ToDictionary(file => file, File.ReadAllBytes));
    }

    public void Dispose() => _rig.Dispose();

    private Outcome Run(string command, string settings, string file = null, params string[] options)
    {
        var pipeline = _rig.Save("pipeline.json", $"{{'name':'p','epsilon':1e6,{settings}}}".Replace('\'', '"'));
        return CommandRig.Run([command, pipeline, .. file is null ? [] : new[] { _rig.Save("events.txt", file) }, .. options]);
    }
}
