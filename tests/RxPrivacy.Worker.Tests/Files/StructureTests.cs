using System.Text;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Tests.Files;

/// <summary>Events in wrappers, joined objects and web logs. In the texts, # stands for an event whose time counts up.</summary>
public sealed class StructureTests
{
    private const string Request = "[01/Jan/1970:01:00:0# +0100] \"GET /a?q=\\\"x\\\" HTTP/1.1\" 200 7";

    [Theory]
    [InlineData("{'meta':{'data':[{'time':9}]},'Data':[#,\n#],'more':[{'time':9}]}", "data")]
    [InlineData("{'data':[#]}\n{'data':[]}{'data':#}", "$.data")]
    [InlineData("[{'a':{'b':[#]}},{'a.b':[#]}]", "a.b")]
    [InlineData("{'pages':[{'rows':[#]},{'rows':[#]}]}", "pages.rows")]
    [InlineData("{'pages':[{'rows':[{'time':9}]},{'rows':[#,#]}]}", "pages[1].rows")]
    [InlineData(@"{'body':'[{\'time\':1,\'key\':\'a\',\'value\':1}]'}{'x':NaN,'body':[#]}", "body", 1)]
    [InlineData("[#]\n{'time':2,\n'key':'a','value':1}", "$")]
    [InlineData("##", null)]
    [InlineData("# \uFEFF#\n", null)]
    [InlineData("\n#\n{}#{'x':NaN}\n", null)]
    public void Json_GivesItsEvents(string text, string? records, int skipped = 0)
    {
        foreach (var bytesPerRead in new[] { 1, int.MaxValue })
            Assert.Equal(Expected(2), Events(Json(text, skipped), RecordsSetting(records), bytesPerRead));
    }

    [Theory]
    [InlineData("", "", "", null)]
    [InlineData("{'data':[", ",", "]}", "data")]
    public void LineLargerThanAnyRecord_IsStreamed(string start, string between, string end, string? records)
    {
        const int Count = 130_000;

        var text = Json(start + string.Join(between, Enumerable.Repeat('#', Count)) + end);

        Assert.Equal(Expected(Count), Events(text, RecordsSetting(records)));
    }

    [Fact]
    public void BadItem_CostsOnlyItself()
    {
        var deep = new string('[', 100) + new string(']', 100);

        var read = FileRig.Read(Encoding.UTF8.GetBytes(Json($"{{'d':[#,\n7,\n{deep},#]}}\n{{}}")), Pipeline(",'records':'d'"));

        Assert.Equal([.. Expected(2), "too_deep@3", "not_an_object@2", "no_list@4"], read);
    }

    [Theory]
    [InlineData("{'data':[#,#]}", null, "line 1: no record has a time.*input.records")]
    [InlineData("{\n'data':[#,#]}", null, "line 1: no record has a time.*input.records")]
    [InlineData("#\n{'time':2,\n'key':'secret'}", null, "line 2: an object of several lines")]
    [InlineData("#\n#secret#", null, "line 2: .*several objects")]
    [InlineData("#\nsecret##", null, "line 2: .*several objects")]
    [InlineData("{}//##", null, "line 1: a comment on this line holds an object")]
    [InlineData("#\n#/*#*/", null, "line 2: a comment on this line holds an object")]
    [InlineData("##{'time':3,'key':'secr", null, "line 1: .*cut short")]
    [InlineData("{'data':[#,\n#", "data", "line 2: .*cut short")]
    [InlineData("{'rows':[#]}", "data", "line 1: .*no list of events at \"data\"")]
    public void JsonThatMayHideEvents_IsRefused(string text, string? records, string pattern) =>
        AssertRefused(Json(text), RecordsSetting(records), pattern);

    [Theory]
    [InlineData("{'time':1,'a':{'b.c':[{'d':'x'}]}}")]
    [InlineData("{'time':1,'A.b':{'c':[{'d':'x'}]}}")]
    [InlineData("{'time':1,'a.b.c[0].d':'x'}")]
    [InlineData("{'time':1,'a.b.c.0.d':'x'}")]
    [InlineData(@"{'time':1,'a':'{\'b\':{\'c\':\'[{\\\'d\\\':\\\'x\\\'}]\'}}'}")]
    [InlineData("time,a.b\n1,'{''c'':[{''d'':''x''}]}'")]
    [InlineData("time\ta\ta.b.c.0.d\n1\t{}\tx")]
    public void Path_IsFoundHoweverItsStepsAreJoined(string text) =>
        Assert.Equal(["1970-01-01T00:00:01|x|0"], Read(text.Replace('\'', '"'), "'time':'time'", "a.b.c[0].d"));

    [Fact]
    public void JsonInTextThatIsCutShort_GivesNoValue() =>
        Assert.Contains("broken_text@2", Read("time\ta\n1\t{\"b\":12", "'time':'time'", "a.b"));

    [Theory]
    [InlineData("ip", "::1", "10.0.0.2")]
    [InlineData("user", "ann lee", "")]
    [InlineData("host", "", "example.org:80")]
    [InlineData("method", "GET", "GET")]
    [InlineData("path", "/a", "/a")]
    [InlineData("bytes", "7", "7")]
    [InlineData("agent", "A (b; c, d)", "")]
    public void AccessLog_HasTheseFields(string field, string first, string second)
    {
        var log = Numbered(
            $"::1 - ann lee {Request} \"-\" \"A (b; c, d)\"\nexample.org:80 10.0.0.2 - - {Request}\njunk", n => $"{n}");

        var read = Read(log, "'time':'time'", field);

        Assert.Equal([$"1970-01-01T00:00:01|{first}|0", $"1970-01-01T00:00:02|{second}|0", "not_a_log_line@3"], read.Take(3));
    }

    [Theory]
    [InlineData("#Software: x\n#Fields: key time value\na 1 1\n#Date: 1\n#Fields: key time value\n\"a\" 2 1", "")]
    [InlineData("#separator \\x09\n#fields\tx\tkey\ttime\tvalue\nb c\ta\t1\t1\n-\ta\t2\t1\n#close", "")]
    [InlineData(
        "a - 1 [01/Jan/1970:00:00:01 +0000]\na - 1 [01/Jan/1970:00:00:02 +0000] x", ",'columns':['key','i','value','time']")]
    public void Log_GivesItsEvents(string text, string settings) => Assert.Equal(Expected(2), Events(text, settings));

    [Theory]
    [InlineData("#Fields: time key value\n1 secret 1\n#Fields: key time value", "line 3: .*second header")]
    [InlineData("#Fields: time key value\ntime,key,value\n1,secret,1", "line 2: another format")]
    [InlineData("#Fields: time key value\n{\"time\":1}", "line 2: another format")]
    [InlineData("time,key,value\n#Fields: time key value\n1 secret 1", "line 2: .*web server's log")]
    [InlineData("{}\n#Fields: time key value\n1 secret 1", "line 2: .*web server's log")]
    [InlineData("#Fields: time key valeu\n1 secret 1", "no field \"value\".*\"valeu\"")]
    [InlineData($"secret - - {Request}", "no field \"value\".*ip, ident, user")]
    public void LogWithAnotherReading_IsRefused(string text, string pattern) => AssertRefused(text, "", pattern);

    private static void AssertRefused(string text, string settings, string pattern)
    {
        var message = Assert.Throws<InputException>(() => Events(text, settings)).Message;

        Assert.Matches(pattern, message);
        Assert.DoesNotContain("secret", message);
    }

    private static string RecordsSetting(string path) => path is null ? "" : $",'records':'{path}'";

    private static string Json(string text, int skipped = 0) =>
        Numbered(text, n => $"{{'time':{skipped + n},'key':'a','value':1}}").Replace('\'', '"');

    private static string Numbered(string text, Func<int, string> nth) =>
        string.Concat(text.Split('#').Select((part, n) => n == 0 ? part : nth(n) + part));

    private static IEnumerable<string> Expected(int count) =>
        Enumerable.Range(1, count).Select(n => $"{DateTime.UnixEpoch.AddSeconds(n):s}|a|1");

    private static Definitions.Settings.PipelineDefinition Pipeline(string settings) =>
        FileRig.Pipeline($"'time':'time'{settings}".Replace('\'', '"'));

    private static List<string> Events(string text, string settings, int bytesPerRead = int.MaxValue) =>
        FileRig.Read(Encoding.UTF8.GetBytes(text), Pipeline(settings), bytesPerRead).FindAll(row => row.Contains('|'));

    private static List<string> Read(string text, string input, string key) =>
        FileRig.Read(Encoding.UTF8.GetBytes(text), FileRig.OfKey(input, key));
}
