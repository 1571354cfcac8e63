using System.Text.RegularExpressions;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Dashboard;

public sealed class ReportTests : IDisposable
{
    private readonly CommandRig _rig = new();
    private readonly string _pipeline;
    private readonly string _events;
    private readonly string _report;

    public ReportTests()
    {
        _pipeline = _rig.Pipeline("""
            'metrics':[
              {'name':'</style><script>','kind':'count','windows':['1d','2d']},
              {'name':'mean','kind':'mean','value':'v','min':0,'max':9,'window':'1d'},
              {'name':'keys','kind':'histogram','key':'k','keys':['small','<b>large</b>']}]
            """);
        _events = _rig.Save("events.csv", "t,k,v\n2024-01-01,<b>large</b>,1\n2024-01-02,<b>large</b>,2\n2024-01-04,small,4\n");
        _report = _rig.PathOf("report.html");
    }

    [Fact]
    public void Report_ComesBesideTheReleases_WithRankedBars_AndNeitherScriptNorTruth()
    {
        var outcome = CommandRig.Run("replay", _pipeline, _events, "--report", _report);

        var html = File.ReadAllText(_report);
        Assert.Equal((0, 4 * 5), (outcome.ExitCode, outcome.Records.Count));
        Assert.Matches("(?s)&lt;b&gt;large&lt;/b&gt;</bdi>.*<b>2</b>.*small</bdi>.*<b>1</b>", html);
        Assert.DoesNotMatch("<script|https?:|NOT PRIVATE|stroke:var\\(--ink6\\)|class=\"truth\"", html);

        // Two windows, and a mean with a gap on the third day.
        Assert.Equal(2 + 2, Regex.Count(html, "<polygon"));
    }

    [Fact]
    public void UnderEvaluate_TheTruthIsDrawnIn_AndTheReportSaysThatItIsNotPrivate()
    {
        CommandRig.Run("replay", _pipeline, _events, "--report", _report, "--evaluate");

        Assert.Matches("(?s)NOT PRIVATE.*stroke:var\\(--ink6\\).*class=\"truth\"", File.ReadAllText(_report));
    }

    [Fact]
    public void LongRange_IsThinned_AndEndsWithTheLastTick()
    {
        var daily = File.ReadAllText(_pipeline);
        File.WriteAllText(_pipeline, daily.Replace("\"tick\":\"1d\"", "\"tick\":\"1m\"", StringComparison.Ordinal));

        CommandRig.Run("replay", _pipeline, _events, "--report", _report);

        Assert.Matches("(?s)2024-01-05T00:00:00Z.*one tick in every 6\\.", File.ReadAllText(_report));
    }

    [Theory]
    [InlineData("events.csv", "ending in .html")]
    [InlineData("missing/report.html", "cannot be written")]
    public void PathThatWillNotDo_IsRefusedBeforeAnyRelease(string name, string cause)
    {
        var outcome = CommandRig.Run("replay", _pipeline, _events, "--report", _rig.PathOf(name));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains(cause, outcome.Error);
    }

    [Fact]
    public void RefusedInput_LeavesNoReport_AndHarmsNoEarlierOne()
    {
        File.WriteAllText(_events, "t,k,v\n01/02/2024,a,1\n");

        Assert.Equal(2, CommandRig.Run("replay", _pipeline, _events, "--report", _report).ExitCode);
        Assert.False(File.Exists(_report));
        CommandRig.Run("replay", _pipeline, _events, "--report", _rig.Save("report.html", "earlier"));
        Assert.Equal("earlier", File.ReadAllText(_report));
    }

    public void Dispose() => _rig.Dispose();
}
