using RxPrivacy.Definitions.Settings;
using RxPrivacy.Tests;

namespace RxPrivacy.Definitions.Tests.Settings;

public sealed class PipelineDefinitionTests
{
    [Theory]
    [InlineData("'epsilom':1", "epsilom", "\"epsilon\"")]
    [InlineData("'epsilon':null", "epsilon", "missing")]
    [InlineData("'epsilon':0", "epsilon", "between")]
    [InlineData("'epsilon':1000001", "epsilon", "between")]
    [InlineData("'epsilon':'NaN'", "epsilon", "finite")]
    [InlineData("'epsilon':'0,5'", "epsilon", "0.5")]
    [InlineData("'epsilon':[1]", "epsilon", "single value")]
    [InlineData("'delta':1", "delta", "between")]
    [InlineData("'confidence':95", "confidence", "0.95")]
    [InlineData("'tick':60", "tick", "30s")]
    [InlineData("'tick':'1M'", "tick", "not a duration")]
    [InlineData("'tick':'0s'", "tick", "longer than zero")]
    [InlineData("'tick':'99999999999999999999999999d'", "tick", "100 years")]
    [InlineData("'timeFormat':'yyyy'", "timeFormat", "under \"input\"")]
    [InlineData("'start':'01/02/2024'", "start", "2024-01-31")]
    [InlineData("'start':2024", "start", "2024-01-31")]
    [InlineData("'start':'2024-01-02','end':'2024-01-01'", "end", "after start")]
    [InlineData("'input':'events'", "input", "object")]
    [InlineData("'input':{'time':'t','timeZone':'Europe/Pariss'}", "input.timeZone", "Europe/Paris")]
    [InlineData("'input':{'time':'t','timeZone':'localtime'}", "input.timeZone", "neither")]
    [InlineData("'input':{'time':'t','timeFormat':'HH:mm'}", "input.timeFormat", "year")]
    [InlineData("'input':{'time':'t','timeFormat':'dd/mm/yyyy'}", "input.timeFormat", "month (MM)")]
    [InlineData("'input':{'time':'t','timeFormat':'dd/MM/yyyy hh:mm'}", "input.timeFormat", "24-hour")]
    [InlineData("'input':{'timeFormat':'dd/MM/yyyy'}", "input.timeFormat", "input.time")]
    [InlineData("'user':{'field':'u'}", "user.maxEvents", "missing")]
    [InlineData("'user':{}", "user", "empty")]
    [InlineData("'user':''", "user", "object")]
    [InlineData("'user':{'field':'u','maxEvents':1.5}", "user.maxEvents", "whole")]
    [InlineData("'user':{'field':'u','maxEvents':1,'per':'90m'}", "user.per", "whole number of ticks")]
    [InlineData("'kafka':{'input':['a','a'],'output':'b'}", "kafka.input", "twice")]
    [InlineData("'kafka':{'input':'a','output':'a'}", "kafka.output", "also an input")]
    [InlineData("'kafka':{'input':'^a.*','output':'b'}", "kafka.input", "topic's name")]
    [InlineData("'kafka':{'input':'a','output':'b','schemaRegistry':'registry'}", "kafka.schemaRegistry", "http")]
    [InlineData("'kafka':{'input':'a','output':'b'},'cluster':{'topic':'b'}", "cluster.topic", "sensitive")]
    [InlineData("'metrics':[]", "metrics", "at least one")]
    [InlineData("'metrics':[{'name':'a','kind':'count'},{'name':'a','kind':'count'}]", "metrics[1].name", "earlier")]
    public void WrongSetting_IsRefusedByName(string settings, string setting, string advice)
    {
        var refusal = Assert.Throws<SettingException>(() => SmallPipeline.With(settings));

        Assert.Equal(setting, refusal.Setting);
        Assert.Contains(advice, refusal.Message);
        Assert.DoesNotContain("Parameter", refusal.Message);
    }

    [Theory]
    [InlineData("'kind':'histgram'", "kind", "\"histogram\"")]
    [InlineData("'kind':'count','halfLive':'1h'", "halfLive", "\"halfLife\"")]
    [InlineData("'kind':'count','window':'1h','halfLife':'1h'", "halfLife", "\"window\"")]
    [InlineData("'kind':'count','window':['1h','2h']", "window", "\"windows\"")]
    [InlineData("'kind':'count','windows':['1h','60m']", "windows", "twice")]
    [InlineData("'kind':'count','windows':[]", "windows", "empty")]
    [InlineData("'kind':'count','polynomial':0", "polynomial", "above 0")]
    [InlineData("'kind':'count','value':'v'", "value", "no meaning")]
    [InlineData("'kind':'count','beta':0.5", "beta", "dyadic")]
    [InlineData("'kind':'count','share':0", "share", "above 0")]
    [InlineData("'kind':'sum','min':0,'max':1", "value", "missing")]
    [InlineData("'kind':'sum','value':'v','min':0", "max", "without looking")]
    [InlineData("'kind':'sum','value':'v','min':2,'max':1", "max", "above min")]
    [InlineData("'kind':'histogram','key':'k'", "keys", "delta")]
    [InlineData("'kind':'histogram','key':'k','keys':[]", "keys", "empty")]
    [InlineData("'kind':'histogram','key':'k','keys':[7,7.0]", "keys[1]", "twice")]
    [InlineData("'kind':'distinct','key':'k','halfLife':'1h'", "halfLife", "firstSeen")]
    [InlineData("'kind':'quantiles','value':'v','min':0,'max':1", "ranks", "missing")]
    [InlineData("'kind':'quantiles','value':'v','min':0,'max':1,'ranks':[50]", "ranks[0]", "0.95")]
    [InlineData("'kind':'count','where':[{'field':'f'}]", "where[0]", "exactly one")]
    [InlineData("'kind':'count','where':[{'field':'f','equal':1}]", "where[0].equal", "\"equals\"")]
    [InlineData("'kind':'count','where':[{'field':'f','atLeast':2,'atMost':1}]", "where[0].atLeast", "no event")]
    public void WrongMetric_IsRefusedByName(string settings, string setting, string advice) =>
        WrongSetting_IsRefusedByName($"'metrics':[{{'name':'m',{settings}}}]", $"metrics[0].{setting}", advice);

    [Theory]
    [InlineData("0.1;0.9", "1/10;9/10")]
    [InlineData("null;null;null", "1/3;1/3;1/3")]
    [InlineData("'1/3';0.5;null", "1/3;1/2;1/6")]
    [InlineData("0.25", "1/4")]
    public void Shares_AreExact(string stated, string expected) =>
        Assert.Equal(expected.Split(';'), WithShares(stated).MetricSpecs.Select(metric => metric.Share.ToString()));

    [Theory]
    [InlineData("0.1;0.9000000001")]
    [InlineData("0.5;0.5;null")]
    public void SharesPastTheBudget_AreRefused(string stated) => Assert.Throws<PrivacyBudgetException>(() => WithShares(stated));

    [Theory]
    [InlineData(10, 0)]
    [InlineData(11, 1)]
    public void LargeEpsilon_DrawsAWarning(int epsilon, int warnings) =>
        Assert.Equal(warnings, SmallPipeline.With($"'epsilon':{epsilon}").Warnings.Count);

    [Fact]
    public void Identity_FollowsMeaningAndNotSpelling()
    {
        static string Where(string conditions)
        {
            var pipeline = SmallPipeline.With($"'metrics':[{{'name':'m','kind':'count','where':[{conditions}]}}]");
            return pipeline.MetricSpecs[0].Identity["where"];
        }

        Assert.Equal(
            Where("{'field':'a','in':[1,2]},{'field':'b','equals':true}"),
            Where("{'field':'b','in':['true']},{'field':'a','in':['2.0',1]}"));
        Assert.NotEqual(Where("{'field':'a','atLeast':1}"), Where("{'field':'a','atMost':1}"));
    }

    [Fact]
    public void ReaderSettings_LeaveOutWhatOnlyTheReleaserUses()
    {
        var plain = SmallPipeline.With("").ReaderSettings;
        var zoned = SmallPipeline.With("'input':{'time':'t','timeZone':'+02:00'}").ReaderSettings;

        Assert.Equal(plain, SmallPipeline.With("'confidence':0.9,'state':'elsewhere'").ReaderSettings);
        Assert.Equal("input.timeZone", Assert.Single(zoned.Except(plain)).Key);
    }

    [Fact]
    public void Timeline_CoversHalfOpenTicks()
    {
        var pipeline = SmallPipeline.With("'start':'2024-01-01T00:30:00+01:00','end':'2024-01-01T02:00:00Z'");
        var timeline = pipeline.TimelineFrom(default);
        var start = new DateTime(2023, 12, 31, 23, 30, 0).Ticks;
        const long Hour = TimeSpan.TicksPerHour;
        long[] sinceStart = [-Hour - 1, -Hour, -1, 0, Hour - 1, Hour];

        Assert.Equal(3, timeline.TickCount);
        Assert.Equal([-2, -1, -1, 0, 0, 1], sinceStart.Select(elapsed => timeline.TickOf(start + elapsed)));
        Assert.Equal(new DateTime(2024, 1, 1, 0, 30, 0), timeline.EndOf(0));
    }

    [Fact]
    public void NoStart_BeginsAtTheNextWholeTick()
    {
        var now = new DateTime(2024, 1, 1, 10, 20, 0);

        Assert.Equal(new DateTime(2024, 1, 1, 11, 0, 0), SmallPipeline.With("").TimelineFrom(now).Start);
    }

    private static PipelineDefinition WithShares(string stated)
    {
        var metrics = stated.Split(';').Select((share, i) => $"{{'name':'m{i}','kind':'count','share':{share}}}");
        return SmallPipeline.With($"'metrics':[{string.Join(',', metrics)}]");
    }
}
