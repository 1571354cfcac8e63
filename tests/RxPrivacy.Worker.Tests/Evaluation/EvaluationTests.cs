using System.Text.Json;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Evaluation;

public sealed class EvaluationTests : IDisposable
{
    private const string CappedSum =
        "'user':{'field':'u','maxEvents':1},'metrics':[{'name':'s','kind':'sum','value':'v','min':0,'max':10,'window':'1d'}]";
    private const string Events = "t,u,v\n2024-01-01,a,16\n2024-01-02,a,8\n";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Errors_AreToldApartByTheirSource()
    {
        var row = Evaluate(CappedSum, Events).Single();

        // Over four ticks, clamping costs 6 once and the cap 8 once.
        string[] errors = ["noise", "clamping", "cap", "error"];
        string[] counts = ["events", "eventsClamped", "eventsOverCap"];
        Assert.Equal([0, 3, 4, 5], errors.Select(name => Math.Round(row.GetProperty(name).GetDouble(), 2)));
        Assert.Equal([2, 1, 1], counts.Select(name => row.GetProperty(name).GetInt32()));
    }

    [Theory]
    [InlineData]
    [InlineData("--format", "jsonl")]
    [InlineData("--format", "csv")]
    public void Output_IsMarkedAsNotPrivate(params string[] options)
    {
        var outcome = CommandRig.Run(["replay", _rig.Pipeline(CappedSum), _rig.Save("a.csv", Events), "--evaluate", .. options]);

        Assert.Contains("not private", outcome.Out, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("NOT PRIVATE", outcome.Error);
    }

    // The exact values and the core share no arithmetic, so each checks the other. Times are whole days, so the cap meets ties.
    [Theory]
    [InlineData("'kind':'count','windows':['1d','36h']", 0.01)]
    [InlineData("'kind':'sum','value':'v','min':2,'max':7,'halfLife':'2d'", 0.05)]
    [InlineData("'kind':'histogram','key':'k','keys':['0','2'],'polynomial':1.2", 0.05)]
    [InlineData("'kind':'histogram','key':'k','top':2", 0.05)]
    [InlineData("'kind':'distinct','key':'u','window':'2d'", 0.05)]
    [InlineData("'kind':'distinct','key':'v'", 0.05)]
    [InlineData("'kind':'firstSeen','key':'u','halfLife':'1d'", 0.05)]
    [InlineData("'kind':'mean','value':'v','min':2,'max':7,'window':'2d'", 0.01)]
    [InlineData("'kind':'variance','value':'v','min':2,'max':7", 0.01)]
    [InlineData("'kind':'quantiles','value':'v','min':2,'max':7,'ranks':[0.37,0.61],'halfLife':'3d'", 0.06)]
    [InlineData("'kind':'sum','value':'v','min':2,'max':7,'by':'k','groups':[2,0],'cap':{'maxEvents':4,'maxTotal':10}", 0.05)]
    [InlineData("'kind':'histogram','key':'v','by':'k','groups':[1,2],'cap':{'maxKeys':1}", 0.05)]
    [InlineData("'kind':'histogram','key':'v','bins':[3,6],'by':['k','v'],'cap':{'maxTotal':1}", 0.05)]
    [InlineData("'kind':'distinct','key':'u','windows':['2d','3d'],'by':'k'", 0.05)]
    [InlineData("'kind':'mean','value':'v','min':2,'max':7,'by':['k'],'groups':[[0,1]]", 0.01)]
    public void NextToNoNoise_LeavesNextToNoErrorFromNoise(string metric, double tolerance)
    {
        var random = new Random(7);
        var rows = Enumerable.Range(0, 2000)
            .Select(_ => $"2024-01-0{random.Next(1, 5)},{random.Next(400)},{random.Next(10)},{random.Next(3)}\n");
        var settings = $"'delta':1e-6,'user':{{'field':'u','maxEvents':2,'per':'2d'}},'metrics':[{{'name':'m',{metric}}}]";

        var report = Evaluate(settings, "t,u,v,k\n" + string.Concat(rows));

        Assert.NotEmpty(report);
        Assert.All(report, row => Assert.InRange(row.GetProperty("noise").GetDouble(), 0, tolerance));
        Assert.All(report, row => Assert.True(row.GetProperty("trueSize").GetDouble() > 1));
    }

    private List<JsonElement> Evaluate(string settings, string content) =>
        CommandRig.Run("replay", _rig.Pipeline(settings), _rig.Save("a.csv", content), "--evaluate", "--format", "jsonl").Records;
}
