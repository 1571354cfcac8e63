using System.Text;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Worker.Shell;
using RxPrivacy.Worker.Suggest;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Suggest;

public sealed class SuggestTests : IDisposable
{
    private const string Daily = "'user':{'field':'u','per':'1d'}";
    private const string Mean = "{'name':'mean','kind':'mean','value':'v'}";
    private const string Users = "'name':'users','kind':'distinct','key':'u','window':'1d'";
    private const string FirstOnly = "{'name':'first','kind':'count','where':{'field':'n','equals':0}}";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void Gaps_AreFilledAndAllElseIsKept()
    {
        const string Draft = """
            // A comment.
            { "name": "café", "epsilon": 1.50, "delta": 1e-6, "tick": "1d", "start": null, "input": { "time": "t" },
              "User": { "field": "u", "MaxEvents": null, "per": "1d" },
              "metrics": [
                { "name": "sum", "kind": "sum", "value": "v", "min": null, "max": null },
                { "name": "mean", "kind": "mean", "value": "v", "max": 2e2 }, ] }
            """;
        const string Filled = """
            {"name":"café","epsilon":1.50,"delta":1e-6,"tick":"1d","start":null,"input":{"time":"t"},
            "User":{"field":"u","MaxEvents":3,"per":"1d"},"metrics":[{"name":"sum","kind":"sum","value":"v","min":0,"max":100},
            {"name":"mean","kind":"mean","value":"v","max":2e2,"min":10}]}
            """;

        var outcome = Suggest(_rig.Save("draft.json", Draft), Crowd());

        Assert.Equal(Filled.ReplaceLineEndings(""), string.Concat(outcome.Out.Where(c => !char.IsWhiteSpace(c))));
        Assert.Contains("epsilon = 1, which adds to the pipeline's 1.5 on these events: 2.5 in all", outcome.Error);
        Assert.Contains("Read 12,000 rows", outcome.Error);
        Assert.DoesNotContain("worth a look", outcome.Error);
        Assert.Equal(0, CommandRig.Run("plan", _rig.Save("filled.json", outcome.Out)).ExitCode);
    }

    [Theory]
    [InlineData("1d", 2)]
    [InlineData("2d", 3)]
    [InlineData("week", 2)]
    public void WithoutAStart_PeriodsThatMayNotLineUpWithTheWorkers_CostTwice(string per, int total)
    {
        var draft = Timeless($"'input':{{'time':'t'}},'user':{{'field':'u','per':'{per}'}},'metrics':[{Mean}]");

        Assert.Contains($": {total} in all", Suggest(draft, Crowd()).Error);
    }

    [Theory]
    [InlineData(Daily, Mean, 3)]
    [InlineData("'user':{'field':'u'}", Mean, 7)]
    [InlineData("'user':{'field':'u','per':'2d'}", Mean, 7)]
    [InlineData(Daily, "{'name':'a','kind':'count','cap':{'maxEvents':9}}", 3)]
    [InlineData(
        Daily,
        "{'name':'a','kind':'count','cap':{'maxEvents':9}},{'name':'b','kind':'count','where':{'field':'n','equals':0}}",
        1)]
    [InlineData(Daily, $"{{{Users}}},{FirstOnly}", 1)]
    [InlineData(Daily, $"{{{Users},'by':'n','groups':[0,1,2],'cap':{{'maxKeys':1}}}},{FirstOnly}", 1)]
    [InlineData(Daily, $"{{{Users},'by':'n','groups':[0,1,2]}},{FirstOnly}", 3)]
    public void Cap_CountsThePeriodsEventsThatItWouldLimit(string user, string metrics, int cap)
    {
        var outcome = Suggest(_rig.Pipeline($"{user},'metrics':[{metrics}]"), Crowd());

        Assert.Equal(cap, PipelineFile.Parse(outcome.Out).Spec.MaxEventsPerUser);
    }

    [Theory]
    [InlineData("'kind':'sum','by':'n','groups'")]
    [InlineData("'kind':'histogram','key':'n','keys'")]
    public void MetricsThatListOtherValues_GetBoundsOfTheirOwn(string list)
    {
        var rows = Enumerable.Range(0, 40_000).Select(i => i % 40 == 0 ? "2024-01-01,,car,25000" : "2024-01-01,,tea,9");
        var metrics = $"{{'name':'a','value':'v',{list}:['car']}},{{'name':'b','value':'v',{list}:['tea']}}";

        var filled = PipelineFile.Parse(Suggest(_rig.Pipeline($"'metrics':[{metrics}]"), rows).Out);

        Assert.Equal([30_000, 10], filled.Metrics.Select(metric => metric.Spec.Bounds.Value.Max));
    }

    [Fact]
    public void CalendarThatPlanWouldRefuse_IsRefusedWithoutAStartToo()
    {
        const string Hours = "'tick':'1h','timeZone':'Australia/Lord_Howe','input':{'time':'t'},'user':{'field':'u','per':'day'}";
        var draft = _rig.Save("draft.json", $"{{'name':'p','epsilon':1,{Hours},'metrics':[{Mean}]}}".Replace('\'', '"'));

        Assert.Equal("user.per", Assert.Throws<SettingException>(() => Suggest(draft, Crowd())).Setting);
    }

    [Fact]
    public void RowOrderAndOneHugeUser_MoveNothing()
    {
        var pipeline = _rig.Pipeline($"{Daily},'metrics':[{Mean}]");
        var huge = Enumerable.Repeat("2024-01-01,whale,0,1e12", 100_000);

        Assert.Equal(Suggest(pipeline, Crowd()).Out, Suggest(pipeline, Crowd().Concat(huge).Reverse()).Out);
    }

    [Theory]
    [InlineData("", "about 600 votes")]
    [InlineData(",{'name':'b','kind':'histogram','key':'n','bins':[1],'value':'v'}", "about 600 votes")]
    [InlineData(",{'name':'b','kind':'sum','value':'v','where':{'field':'n','equals':0}}", "about 900 votes")]
    public void ThinData_LeavesTheSettingsOutAndSaysWhatItTakes(string second, string advice)
    {
        var metrics = $"{{'name':'a','kind':'sum','value':'v','max':null}}{second}";

        var outcome = Suggest(_rig.Pipeline($"{Daily},'metrics':[{metrics}]"), Crowd(users: 50));

        Assert.DoesNotMatch("\"(min|max|maxEvents)\"", outcome.Out);
        Assert.Contains("user.maxEvents is left out: the data are too thin", outcome.Error);
        Assert.Contains("metrics[0].max is left out: the data are too thin", outcome.Error);
        Assert.Contains(advice, outcome.Error);
    }

    [Theory]
    [InlineData("'kind':'sum','value':'v','min':500", "max is left out: the data put it at or below the stated min")]
    [InlineData("'kind':'mean','value':'v','max':-5", "min is left out: the data put it at or above the stated max")]
    [InlineData("'kind':'mean','value':'n','where':{'field':'n','equals':0}", "max is left out: nearly all of the values are 0")]
    [InlineData("'kind':'quantiles','value':'v','ranks':[0.5,0.95]", "max is 100. It aims at the 95th percentile")]
    [InlineData("'kind':'quantiles','value':'v','ranks':[0.05]", "min is 10. It aims at the 5th percentile")]
    [InlineData("'kind':'quantiles','value':'n','ranks':[0.5],'scale':'log'", "min is 0.7.")]
    [InlineData(
        "'kind':'quantiles','value':'n','ranks':[0.5],'scale':'log','where':{'field':'n','equals':0}",
        "min is left out: a log scale")]
    [InlineData("'kind':'sum','value':'v','cap':{'maxTotal':1000}", "max is 100.")]
    public void Bound_SuitsItsMetricOrIsExplained(string metric, string message)
    {
        var outcome = Suggest(_rig.Pipeline($"{Daily},'metrics':{{'name':'m',{metric}}}"), Crowd());

        Assert.Contains($"metrics.{message}", outcome.Error);
    }

    [Fact]
    public void Environment_IsObeyedAndNotPrinted()
    {
        Dictionary<string, string> environment = new()
        {
            ["RXPRIVACY_USER__FIELD"] = "u",
            ["RXPRIVACY_METRICS__0__MAX"] = "987",
            ["RXPRIVACY_STATE"] = "secret",
            ["RXPRIVACY_EPSILON"] = "987",
            ["RXPRIVACY_END"] = "2987-01-01T05:00:00Z",
        };

        var outcome = Suggest(_rig.Pipeline($"'metrics':[{Mean}]"), Crowd(), environment);

        Assert.DoesNotMatch("secret|987|field|\"max\"", outcome.Out + outcome.Error.Replace("the field", ""));
        var filled = JsonNode.Parse(outcome.Out);
        Assert.Equal((7, 10), ((int)filled["user"]["maxEvents"], (int)filled["metrics"][0]["min"]));
    }

    [Fact]
    public void MetricOfTheEnvironmentAlone_IsRefused()
    {
        Dictionary<string, string> environment = new()
        {
            ["METRICS__1__NAME"] = "b",
            ["METRICS__1__KIND"] = "sum",
            ["METRICS__1__VALUE"] = "v",
        };

        var refusal = Assert.Throws<SettingException>(() => Suggest(_rig.Pipeline($"'metrics':[{Mean}]"), [], environment));

        Assert.Equal("metrics[1].min", refusal.Setting);
    }

    [Fact]
    public void NothingMissing_ReadsAndSpendsNothing()
    {
        var pipeline = _rig.Pipeline("'metrics':[{'name':'a','kind':'count'}]");

        var outcome = CommandRig.Run("suggest", pipeline, _rig.PathOf("absent.csv"), "--epsilon", "1");

        Assert.Equal((0, "p"), (outcome.ExitCode, PipelineFile.Parse(outcome.Out).Name));
        Assert.Contains("nothing was spent", outcome.Error);
    }

    [Fact]
    public void StandardInputWithoutTimes_IsRead()
    {
        var rows = Encoding.UTF8.GetBytes(string.Join('\n', Enumerable.Repeat("0.25", 100).Prepend("v")));

        var outcome = CommandRig.Run(["suggest", Timeless($"'metrics':[{Mean}]"), "-", "--epsilon", "1e6"], rows);

        Assert.Equal((0.2, 0.3), PipelineFile.Parse(outcome.Out).Metrics[0].Spec.Bounds);
    }

    [Theory]
    [InlineData($"'metrics':[{Mean}]", "", "--epsilon")]
    [InlineData($"'metrics':[{Mean}]", "--epsilon 0", "from 0.000001")]
    [InlineData($"'metrics':[{Mean}]", "--epsilon NaN", "from 0.000001")]
    [InlineData($"{Daily},'metrics':[{Mean}]", "--epsilon 1", "input.time: is missing")]
    [InlineData($"'end':'2024-01-01','metrics':[{Mean}]", "--epsilon 1", "input.time: is missing")]
    [InlineData($"'input':{{'columns':['v']}},'metrics':[{Mean}]", "--epsilon 1", "input.time: is missing")]
    [InlineData("'metrics':[{'name':'a','kind':'count','value':'v'}]", "--epsilon 1", "metrics[0].value")]
    [InlineData("'metrics':[{'name':'a','kind':'sum','value':'v','minUsers':2}]", "--epsilon 1", "minUsers")]
    [InlineData($"'user':{{'field':'u'}},'USER':{{'per':'1d'}},'metrics':[{Mean}]", "--epsilon 1", "a section twice")]
    [InlineData($"'user':'u','metrics':[{Mean}]", "--epsilon 1", "must be an object")]
    public void WrongUsage_Exits2BeforeAnythingIsSpent(string settings, string options, string advice)
    {
        var words = options.Split(' ', StringSplitOptions.RemoveEmptyEntries);

        var outcome = CommandRig.Run(["suggest", Timeless(settings), "-", .. words]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains(advice, outcome.Error);
    }

    [Theory]
    [InlineData("v\nsep=;\nv\n1", "a second header")]
    [InlineData("v\n{\"v\":1}\n{\"v\":2}", "JSON begins here")]
    public void RecordThatPosesAsTheHeader_IsRefusedWithoutTimesToo(string rows, string advice)
    {
        string[] line = ["suggest", Timeless($"'metrics':[{Mean}]"), "-", "--epsilon", "1"];

        Assert.Contains(advice, CommandRig.Run(line, Encoding.UTF8.GetBytes(rows)).Error);
    }

    [Fact]
    public void Init_PointsToSuggest()
    {
        var outcome = CommandRig.Run("init", _rig.Save("a.csv", "time,user\n"));

        Assert.Contains("rxprivacy suggest", outcome.Out);
        Assert.Contains("run suggest", outcome.Error);
    }

    // Each user has three events on each of two days, numbered n, with values from 11 to 80.
    private static IEnumerable<string> Crowd(int users = 2000) =>
        from user in Enumerable.Range(0, users)
        from day in Enumerable.Range(1, 2)
        from n in Enumerable.Range(0, 3)
        select $"2024-01-0{day}T1{n}:00:00Z,u{user},{n},{11 + ((user + (n * 13)) % 70)}";

    private string Timeless(string settings) =>
        _rig.Save("draft.json", $"{{'name':'p','epsilon':1,'tick':'1d',{settings}}}".Replace('\'', '"'));

    private Outcome Suggest(string pipeline, IEnumerable<string> rows, Dictionary<string, string> environment = null)
    {
        var file = _rig.Save("events.csv", string.Join('\n', rows.Prepend("t,u,n,v")));
        using var output = new MemoryStream();
        using var error = new StringWriter();
        using var terminal = new Terminal(Stream.Null, output, error);
        new SuggestRun(terminal, environment ?? [], NoiseSource.UnsafeSeeded(1)).Run(pipeline, [file], epsilon: 1);
        return new(0, Encoding.UTF8.GetString(output.ToArray()), error.ToString());
    }
}
