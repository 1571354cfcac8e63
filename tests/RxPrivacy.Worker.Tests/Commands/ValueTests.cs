namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>Listed values, ids and the summary's remarks, through <c>replay</c>.</summary>
public sealed class ValueTests : IDisposable
{
    private const string Uuid = "7a1b2c3d-0000-4e5f-8a9b-0123456789ab";
    private const string Sum = "'kind':'sum','value':'v','min':0,'max':2000";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("1.1", "1.1|1.10|1,1|11e-1|01.1|1.11", 5)]
    [InlineData("'1.1'", "1.1|1.10|1,1|11e-1", 1)]
    [InlineData("'2.0'", "2|2.0|2.00", 1)]
    [InlineData("'2'", "2|2.0|02", 1)]
    [InlineData("2.0", "2|2.0|02|+2|20", 4)]
    [InlineData("1000", "1000|1 000|1e3|1,000.00|100", 4)]
    [InlineData("-5", "-5|(5)|5-|\u200E-5|5", 4)]
    [InlineData("0", "0|0.00|-0|1e-40|false", 3)]
    [InlineData("1234567890123456789", "1234567890123456789.0|1234567890123456788", 1)]
    [InlineData("true", "TRUE|true|t|Yes|f|1|1.0|0|2", 6)]
    [InlineData("'true'", "true|t|yes|1", 1)]
    [InlineData("false", "0|0.0|1|no", 3)]
    [InlineData("'NULL'", @"NULL|\N", 1)]
    public void ListedValue_TakesTheseCells(string listed, string cells, int count)
    {
        string[] metrics =
        [
            $"'kind':'count','where':{{'field':'v','equals':{listed}}}",
            $"'kind':'histogram','key':'v','keys':[{listed}]",
            $"'kind':'count','by':'v','groups':[{listed}]",
        ];

        Assert.All(metrics, metric => Assert.Equal(count, Total(Replay(metric, Table(cells)))));
    }

    [Theory]
    [InlineData("'5'", "5|5.0|'5.0'", 2)]
    [InlineData("'1.10'", "1.1|'1.10'", 1)]
    [InlineData("4.5", "4.50|'4.50'|45e-1", 3)]
    public void ListedValue_TakesTheseJsonValues(string listed, string values, int count) =>
        Assert.Equal(count, Total(Replay($"'kind':'histogram','key':'v','keys':[{listed}]", Lines(values))));

    [Fact]
    public void TextsThatAreOneNumber_AreKeysOfTheirOwn()
    {
        var records = Replay("'kind':'histogram','key':'v','keys':['1','1.0','1.00']", Table("1.0|1.0|1.00")).Records;

        Assert.Equal([0, 2, 1], records.Take(3).Select(record => Math.Round(record.GetProperty("value").GetDouble())));
        Assert.Contains("listed twice", Replay("'kind':'histogram','key':'v','keys':[1,'1.0']", Table("1")).Error);
    }

    [Theory]
    [InlineData("'exists':true", 2)]
    [InlineData("'exists':false", 3)]
    [InlineData("'notEquals':'a'", 1)]
    [InlineData("'startsWith':'N'", 1)]
    public void NullMarkerInATable_IsMissing(string test, int count) =>
        Assert.Equal(count, Total(Replay($"'kind':'count','where':{{'field':'v',{test}}}", Table(@"a|NULL|\N|NaN|NA"))));

    [Theory]
    [InlineData($"{Uuid}|{{{Uuid}}}|urn:uuid:{Uuid}|7A1B2C3D00004E5F8A9B0123456789AB", 1)]
    [InlineData("a|A|Nan|0|None|null|N/A|-|anonymous|(not set)|00000000000000000000000000000000", 4)]
    [InlineData("a|[NULL]|#REF!|#VALUE!|(blank)|AnonymousUser|[REDACTED]|False|--|000000000000000000000000|000", 2)]
    [InlineData($"{Uuid}|0x7A1B2C3D00004E5F8A9B0123456789AB|d:{Uuid}|d:7A1B2C3D-0000-4E5F-8A9B-0123456789AB|D:{Uuid}", 3)]
    [InlineData("007|=\"\"007\"\"|=\"\"\"\"|+4912|\u202A+4912\u202C|\u200E|é", 3)]
    public void TheseIds_AreSoManyPeople(string ids, int people)
    {
        Assert.Equal(people, Total(Replay("'kind':'distinct','key':'v'", Table(ids))));
        Assert.Equal(people, Total(Replay("'kind':'count'", Table(ids), "'user':{'field':'v','maxEvents':1},")));
    }

    [Fact]
    public void UserInTextThatIsCutShort_IsNotTakenFromTheNextField()
    {
        const string Rows = "t\tc\td\n2024-01-01\t{\"u\":1}\t7\n2024-01-01\t{\"u\":1,\"x\t7";

        Assert.Equal(1, Total(Replay("'kind':'count'", Rows, "'user':{'field':['c.u','d'],'maxEvents':1},")));
    }

    [Fact]
    public void UserInSeveralFields_IsTheFirstThatNamesSomebody()
    {
        const string Rows = "t,u,d\n2024-01-01,7,1\n2024-01-01,7,2\n2024-01-01,NULL,7\n2024-01-01,,7\n2024-01-01,-,undefined";

        var outcome = Replay("'kind':'distinct','key':['u','d']", Rows, "'user':{'field':['u','d'],'maxEvents':1},");

        Assert.Equal(2, Total(outcome));
        Assert.Matches("1  a user's id that is a marker.*line 6", outcome.Error);
    }

    [Theory]
    [InlineData(Sum, "5|-1|-2", "2  \"v\" is below the min of m.*line 3")]
    [InlineData(Sum, "5|1,125", "1  \"v\" is written like 1,234.*input.decimalMark")]
    [InlineData("'kind':'histogram','key':'v','keys':['été']", "ÉTÉ|x", @"1  ""v"" misses metrics\[0\].keys only by letter case")]
    [InlineData("'kind':'count','by':'v','groups':['DE']", "de|FR", @"1  ""v"" misses metrics\[0\].groups only by letter case")]
    [InlineData("'kind':'count','where':{'field':'v','notIn':['bot']}", "Bot|web", "1  .*letter case")]
    [InlineData("'kind':'count','where':{'field':'v','startsWith':'/api'}", "/API/a|/b", "1  .*letter case")]
    [InlineData("'kind':'histogram','key':'v','keys':['5']", "5.0", "1  \"v\" is another spelling of a number")]
    [InlineData("'kind':'histogram','key':'v','keys':['a']", "[a, b]", "\"v\" is a list")]
    [InlineData("'kind':'distinct','key':'v'", "841235123456789000|900211123456789000", "2  .*rounded")]
    [InlineData("'kind':'count','where':{'field':'v','notEquals':1}", "true|false|1", "1  .*list true or false")]
    [InlineData("'kind':'distinct','key':'v'", "8.412351234567891E17|1.7850123456E10", "1  .*rounded")]
    [InlineData("'kind':'histogram','key':'v','keys':['a']", "{a,b}", "\"v\" is a list")]
    [InlineData("'kind':'count','where':{'field':'v','notEquals':'a'}", "['a']|[b]", "1  .*list written as text")]
    [InlineData("'kind':'distinct','key':'v'", "[1, 2]|{1,2}|3", "2  .*list written as text")]
    public void Summary_SaysWhatNoiseWouldHide(string metric, string cells, string pattern) =>
        Assert.Matches(pattern, Replay(metric, Table(cells)).Error);

    [Theory]
    [InlineData(Sum, "0|2000|7,5|2.5")]
    [InlineData("'kind':'distinct','key':'v'", "841235123456789012|900211123456789000|1e5")]
    [InlineData("'kind':'count','where':{'field':'v','in':['paid',200]}", "paid|pxxd|404")]
    public void SoundInput_DrawsNoRemark(string metric, string cells) =>
        Assert.DoesNotContain("worth a look", Replay(metric, Table(cells)).Error);

    [Theory]
    [InlineData("t,v\n2024-01-01,\"1,125\"\n2024-01-01,\"7,5\"")]
    [InlineData("t,v\n2024-01-01,\"1.234,50\"\n2024-01-01,1.125")]
    [InlineData("t;v\n2024-01-01;2.5\n2024-01-01;1,125")]
    public void NumberThatAnotherPutsInDoubt_IsRefused(string table)
    {
        var outcome = Replay(Sum, table);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Matches("line 3: .*input.decimalMark", outcome.Error);
    }

    private static double Total(Outcome outcome) => Math.Round(outcome.Records[0].GetProperty("value").GetDouble());

    private static string Table(string cells) =>
        "t,v\n" + string.Join('\n', cells.Split('|').Select(cell => $"2024-01-01,\"{cell}\""));

    private static string Lines(string values) =>
        string.Join('\n', values.Split('|').Select(value => $"{{'t':'2024-01-01','v':{value}}}".Replace('\'', '"')));

    private Outcome Replay(string metric, string content, string user = "") =>
        CommandRig.Run("replay", _rig.Pipeline($"{user}'metrics':[{{'name':'m',{metric}}}]"), _rig.Save("events.txt", content));
}
