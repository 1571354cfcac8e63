using System.Globalization;
using System.Text.Json;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class PlanCommandTests : IDisposable
{
    private const string Metrics = "'metrics':[{'name':'views','kind':'count','window':'1024d','share':0.75},"
        + "{'name':'spend','kind':'sum','value':'v','min':-20,'max':5,'window':'1d'}]";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Json_ShowsHowTheBudgetIsSpent()
    {
        var metrics = Plan("2");

        Assert.Equal([(1.5, 1), (0.5, 20)], metrics.Select(metric => (Number(metric, "epsilon"), Number(metric, "sensitivity"))));
        Assert.All(metrics, metric =>
        {
            var levels = metric.GetProperty("levels").EnumerateArray();
            Assert.Equal(Number(metric, "epsilon"), levels.Sum(level => Number(level, "epsilon")), 1e-6);
        });
        Assert.Equal(Math.Sqrt(2) * 20 / 0.5, Number(metrics[1], "stdDev"), 1e-3);
    }

    [Fact]
    public void EpsilonForAnError_GivesThatError()
    {
        var needed = Plan("2", "--error", "10")[1].GetProperty("epsilonForError").GetDouble();

        Assert.Equal(10, Plan(needed.ToString(CultureInfo.InvariantCulture))[1].GetProperty("margin").GetDouble(), 0.2);
    }

    [Fact]
    public void Table_SaysWhenNoDeltaWouldBeBetter()
    {
        var table = CommandRig.Run("plan", _rig.Pipeline(Metrics, "'epsilon':1,'delta':1e-9")).Out;

        Assert.Matches(@"views +count +window 1024d +75%", table);
        Assert.Contains("spend would be more accurate with delta = 0", table);
    }

    [Fact]
    public void MetricWithNoErrorLeftToHalve_IsStillPlanned()
    {
        var outcome = CommandRig.Run("plan", _rig.Pipeline("'metrics':[{'name':'n','kind':'count','window':'1d'}]"));

        Assert.Equal(0, outcome.ExitCode);
        Assert.Contains("±0 ", outcome.Out);
    }

    private static double Number(JsonElement parent, string name) => parent.GetProperty(name).GetDouble();

    private List<JsonElement> Plan(string epsilon, params string[] options)
    {
        var outcome = CommandRig.Run(["plan", _rig.Pipeline(Metrics, $"'epsilon':{epsilon}"), "--json", .. options]);
        return [.. outcome.Records.Single().GetProperty("metrics").EnumerateArray()];
    }
}
