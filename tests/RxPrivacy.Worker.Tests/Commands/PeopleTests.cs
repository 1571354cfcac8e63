using System.Text.Json;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>Groups, caps, bins and conditions in the pipeline file, through <c>replay</c> and <c>plan</c>.</summary>
public sealed class PeopleTests : IDisposable
{
    private const string User = "'delta':1e-6,'user':{'field':'u','maxEvents':3,'per':'1d'}";

    private const string Orders = """
        t,u,country,plan,v
        2024-01-01 01:00,a,DE,paid,10
        2024-01-01 02:00,a,DE,paid,20
        2024-01-01 03:00,a,FR,free,40
        2024-01-01 04:00,b,DE,free,60
        2024-01-01 05:00,c,FR,free,8
        2024-01-01 06:00,d,XX,free,9
        2024-01-01 07:00,e,,free,18
        """;

    private const string Listed = "'by':'country','groups':['FR','DE']";
    private const string Amount = "'value':'v','min':0,'max':60";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData($"'kind':'mean',{Amount},{Listed}", "FR 24, DE 30")]
    [InlineData($"'kind':'distinct','key':'u',{Listed}", "FR 2, DE 2")]
    [InlineData($"'kind':'distinct','key':'u','window':'1d',{Listed},'cap':{{'maxKeys':1}}", "FR 1, DE 2")]
    [InlineData($"'kind':'distinct','key':'u','window':'1d',{Listed},'cap':{{'maxEvents':1,'maxKeys':2}}", "FR 2, DE 2")]
    [InlineData("'kind':'count','by':'country'", "DE 3, FR 2")]
    [InlineData("'kind':'count','by':'plan','minUsers':4", "free 5")]
    [InlineData("'kind':'count','by':'plan','minUsers':6", "")]
    [InlineData("'kind':'count','by':['country'],'groups':[['DE']]", "[\"DE\"] 3")]
    [InlineData("'kind':'count','by':['country','plan']", "[\"FR\",\"free\"] 2")]
    [InlineData(
        "'kind':'count','by':['plan','country'],'groups':[['paid'],['DE','FR']]", "[\"paid\",\"DE\"] 2, [\"paid\",\"FR\"] 0")]
    [InlineData($"'kind':'histogram','key':'plan',{Listed}", "FR free 2")]
    [InlineData("'kind':'histogram','key':'plan','keys':['paid','free'],'top':1,'by':'country'", "DE paid 2, FR free 2")]
    [InlineData("'kind':'histogram','key':'v','bins':[18,40.0]", "..18 3, 18..40 2, 40.. 2")]
    [InlineData("'kind':'count','cap':{'maxEvents':1},'where':[{'field':'country','equals':'FR'}]", "2")]
    [InlineData($"'kind':'sum',{Amount},'cap':{{'maxTotal':35}}", "105")]
    [InlineData("'kind':'histogram','key':'country','keys':['DE','FR'],'cap':{'maxPerKey':1,'maxKeys':1}", "DE 2, FR 1")]
    [InlineData("'kind':'quantiles','value':'v','min':1,'max':1000,'scale':'log','resolution':1000,'ranks':[0.5]", "18")]
    public void FirstRelease_HasTheseFigures(string metric, string figures) => Assert.Equal(figures, FirstTick(metric, Orders));

    [Theory]
    [InlineData("'notEquals':'/api/a'", 3)]
    [InlineData("'notIn':['/api/a',2,'/API/b']", 1)]
    [InlineData("'startsWith':'/api'", 1)]
    [InlineData("'startsWith':'2.'", 1)]
    [InlineData("'startsWith':'/api '", 0)]
    [InlineData("'startsWith':'é'", 1)]
    [InlineData("'exists':true", 6)]
    [InlineData("'exists':false", 3)]
    public void Condition_PassesTheseEvents(string test, int count)
    {
        string[] values = ["\" /api/a\"", "\"/API/b\"", "2.0", "\"e\\u0301t\"", "{\"code\":1}", "[]", "null", "\"\""];
        var lines = values.Select(value => $",\"f\":{value}").Append("")
            .Select((member, user) => $"{{\"t\":\"2024-01-01\",\"u\":{user}{member}}}");

        Assert.Equal($"{count}", FirstTick($"'kind':'count','where':[{{'field':'f',{test}}}]", string.Join('\n', lines)));
    }

    [Theory]
    [InlineData("'kind':'count','groups':['DE']", "by: is missing")]
    [InlineData("'kind':'count','by':['a','a']", "by: names a field twice")]
    [InlineData("'kind':'count','by':['a','b'],'groups':['DE','FR']", "groups: must hold a list of values for each field")]
    [InlineData("'kind':'count','by':['a','b'],'groups':[['DE']]", "groups: must hold a list of values for each field")]
    [InlineData("'kind':'count','by':['a','b'],'groups':[['DE'],[]]", "groups")]
    [InlineData("'kind':'count','by':'a','groups':[]", "groups: is empty")]
    [InlineData("'kind':'count','by':'a','groups':[1,'1.0']", "groups[1]: \"1.0\" is listed twice")]
    [InlineData("'kind':'count','cap':3", "cap: must be an object")]
    [InlineData("'kind':'count','maxTotal':3", "maxTotal: is not a setting here. It belongs under a metric's \"cap\"")]
    [InlineData("'kind':'count','cap':{'maxKeys':1}", "cap.maxKeys: maxKeys limits groups")]
    [InlineData($"'kind':'mean',{Amount},'cap':{{'maxTotal':1}}", "cap.maxTotal: maxTotal is for counts, sums")]
    [InlineData($"'kind':'count',{Listed},'minUsers':5", "minUsers: minUsers is for keys or groups that are selected")]
    [InlineData("'kind':'histogram','key':'v','bins':[30,18]", "bins: Each edge must be finite, and above")]
    [InlineData($"'kind':'quantiles',{Amount},'ranks':[0.5],'scale':'log'", "min: On a log scale min must be above 0")]
    [InlineData("'kind':'count','where':[{'field':'f','startsWith':'\u200B'}]", "where[0].startsWith: is empty")]
    [InlineData("'kind':'count','nonNegative':'yes'", "nonNegative: \"yes\" is not one of true, false")]
    public void WrongSetting_IsRefusedByName(string metric, string message)
    {
        var outcome = CommandRig.Run("plan", Pipeline(metric));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains($"error: metrics[0].{message}", outcome.Error);
    }

    [Fact]
    public void Summary_NamesWhatEachMetricLeftOut_AndNoValue()
    {
        var metrics = $"'kind':'count',{Listed}}},{{'name':'once','kind':'count','cap':{{'maxEvents':1}}";

        var error = CommandRig.Run("replay", Pipeline(metrics), _rig.Save("events", Orders)).Error;

        Assert.Contains("1  \"country\" is not among a metric's \"groups\"", error);
        Assert.Contains("1  \"country\" is missing or empty", error);
        Assert.Contains("Past their user's cap, and so left out of once: 2 rows.", error);
        Assert.DoesNotContain("XX", error);
    }

    [Fact]
    public void Csv_HasAColumnForTheGroup_WhichStaysText()
    {
        var metrics = "'kind':'count','by':'plan','groups':['=1+1']},{'name':'n','kind':'count','by':['plan'],'groups':['é']";

        var lines = CommandRig.Run("replay", Pipeline(metrics), _rig.Save("events", Orders), "--format", "csv").Out.Split('\n');

        Assert.StartsWith("pipeline,metric,group,key,window,rank,time,", lines[0]);
        Assert.StartsWith("p,m,'=1+1,,,,2024", lines[1]);
        Assert.StartsWith("p,n,\"[\"\"é\"\"]\",,,,2024", lines[2]);
    }

    [Fact]
    public void Plan_GivesEachMetricsGroupsAndLimits_AndTheNoiseThatFollows()
    {
        const string Dashboard = """
            'delta':1e-6,'user':{'field':'u','maxEvents':5,'per':'1d'},'metrics':[
              {'name':'daily','kind':'distinct','key':'u','window':'1d'},
              {'name':'weekly','kind':'distinct','key':'u','window':'7d'},
              {'name':'few','kind':'count','window':'7d','cap':{'maxEvents':2},'by':'g','groups':[1,2,3]},
              {'name':'trending','kind':'histogram','key':'k','halfLife':'7d','cap':{'maxPerKey':1}}]
            """;
        var pipeline = _rig.Pipeline(Dashboard, "'epsilon':1");
        var hourly = File.ReadAllText(pipeline).Replace("\"tick\":\"1d\"", "\"tick\":\"1h\"").Replace("2024-01-05", "2024-07-05");
        File.WriteAllText(pipeline, hourly);

        var metrics = JsonElement.Parse(CommandRig.Run("plan", pipeline, "--json").Out).GetProperty("metrics").EnumerateArray();

        Assert.All(
            metrics.Zip([35, 44, 62, 69]),
            pair => Assert.InRange(pair.First.GetProperty("stdDev").GetDouble(), 0.9 * pair.Second, pair.Second));
        Assert.Equal(
            ["{}", "{}", """{"maxEvents":2,"maxPerKey":2,"maxKeys":2}""", """{"maxEvents":5,"maxPerKey":1,"maxKeys":5}"""],
            metrics.Select(metric => metric.GetProperty("cap").GetRawText()));
        var text = CommandRig.Run("plan", pipeline).Out;
        Assert.Contains("few is by g, and has this error in each of its 3 groups.", text);
        Assert.Contains("trending takes from each user 5 events, at most 1 for each key.", text);
    }

    [Theory]
    [InlineData(3, "<polygon", "<bdi>&lt;b&gt;2</bdi>:")]
    [InlineData(30, "The 15 largest of 30 groups", "<bdi>&lt;b&gt;2</bdi></th>")]
    public void Report_HasALineForEachOfAFewGroups_AndBarsForMany(int count, string chart, string label)
    {
        var groups = string.Join(',', Enumerable.Range(0, count).Select(group => $"'<b>{group}'"));
        var pipeline = Pipeline($"'kind':'mean',{Amount},'by':'country','groups':[{groups}]");
        var report = _rig.PathOf("report.html");

        CommandRig.Run("replay", pipeline, _rig.Save("events", Orders.Replace("DE", "<b>2")), "--report", report, "--evaluate");

        var html = File.ReadAllText(report);
        Assert.All(["mean by country", chart, label], part => Assert.Contains(part, html));
        Assert.DoesNotContain("NaN", html);
    }

    private string Pipeline(string metric) => _rig.Pipeline($"{User},'metrics':[{{'name':'m',{metric}}}]");

    private string FirstTick(string metric, string events)
    {
        var outcome = CommandRig.Run("replay", Pipeline(metric), _rig.Save("events", events));
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        var first = outcome.Records.Where(record => record.GetProperty("time").GetString() == "2024-01-02T00:00:00Z");
        return string.Join(", ", first.Select(Describe));

        static string Describe(JsonElement record)
        {
            var names = record.EnumerateObject().Where(member => member.Name is "group" or "key").Select(name => $"{name.Value}");
            var value = (int)Math.Round(record.GetProperty("value").GetDouble());
            return string.Join(' ', [.. names, $"{value}"]);
        }
    }
}
