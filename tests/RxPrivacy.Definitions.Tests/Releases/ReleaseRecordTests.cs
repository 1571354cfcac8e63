using System.Text;
using System.Text.Json;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Releases;
using RxPrivacy.Tests;

namespace RxPrivacy.Definitions.Tests.Releases;

public sealed class ReleaseRecordTests
{
    private static readonly DateTime Time = new(2013, 3, 1, 1, 0, 0, DateTimeKind.Utc);
    private static readonly Figure Some = new(41.7, 19.2, -3.1, 80.3);

    private readonly ReleaseRecord _record = new(SmallPipeline.With("""
        'delta':1e-6,'metrics':[
          {'name':'listed','kind':'histogram','key':'k','keys':['Action','Drama'],'windows':['24h','7d']},
          {'name':'unlisted','kind':'histogram','key':'k','window':'7d'},
          {'name':'ranks','kind':'quantiles','value':'v','min':0,'max':1,'ranks':[0.5,0.95]}]
        """));

    [Fact]
    public void Figure_IsOneFixedJsonObject()
    {
        Assert.Equal(
            Json("{'pipeline':'p','metric':'listed','key':'Drama','window':'24h','time':'2013-03-01T01:00:00Z',"
                + "'value':41.7,'stdDev':19.2,'low':-3.1,'high':80.3}"),
            Format(0, Time, Some with { Index = 1 }));
        Assert.Equal("listed/Drama/7d", _record.SeriesKey(0, Some with { Index = 1, View = 1 }));
    }

    [Fact]
    public void Group_IsATextOrAList_AndNoTwoSeriesShareAKey()
    {
        var ofTwo = Some with { Group = new("a/b", "<c%"), Key = "k/l" };

        Assert.Contains(Json("'metric':'ranks','group':'/api/a','rank':0.5,"), Format(2, Time, Some with { Group = "/api/a" }));
        Assert.Contains(Json(@"'group':['a/b','\u003Cc%'],'key':'k/l',"), Format(1, Time, ofTwo));
        Assert.Equal("ranks//api/a/0.5", _record.SeriesKey(2, Some with { Group = "/api/a" }));
        Assert.Equal("unlisted/a%2Fb/<c%25/k/l", _record.SeriesKey(1, ofTwo));
    }

    [Fact]
    public void TooLittleData_IsSaidPlainly() => Assert.Equal(
        Json("{'pipeline':'p','metric':'ranks','rank':0.95,'time':'2013-03-01T01:00:00.5Z',"
            + "'value':null,'stdDev':null,'low':null,'high':null,'note':'too little data'}"),
        Format(2, Time.AddMilliseconds(500), Figure.TooLittleData with { Index = 1 }));

    [Theory]
    [InlineData("\"},\n{\\")]
    [InlineData("</script>")]
    [InlineData("Амели 🎬")]
    public void AnyKey_StaysText(string key)
    {
        var json = Format(1, Time, Some with { Key = key });

        Assert.Equal(key, JsonElement.Parse(json).GetProperty("key").GetString());
        Assert.DoesNotContain(json, c => c is '\n' or '<');
    }

    private static string Json(string singleQuoted) => singleQuoted.Replace('\'', '"');

    private string Format(int metric, DateTime time, Figure figure) =>
        Encoding.UTF8.GetString(_record.Format(metric, time, figure));
}
