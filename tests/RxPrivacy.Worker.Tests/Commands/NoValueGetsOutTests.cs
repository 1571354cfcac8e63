namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>Every value in these files holds "zq", and no output may.</summary>
public sealed class NoValueGetsOutTests : IDisposable
{
    private const string Topics = """
        'user':{'field':'user','maxEvents':1},'metrics':[{'name':'h','kind':'histogram','key':'topic','keys':['asthma']}]
        """;

    private const string WebLog = """
        #Version: 1.0
        #Fields: date time cs-username cs-uri-stem cs(User-Agent) sc-status
        2024-05-01 01:00:00 member-zq41 /zq/appointments/cancel Browser/1.0+(Desktop;+zq;+en) 200
        2024-05-01 02:00:00 member-zq07 /zq/results/download Browser/1.0+(Phone;+zq;+en) 200
        """;

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData("2024-05-01T01:00:00Z,user,topical zq\n2024-05-01T02:00:00Z,admin,zq")]
    [InlineData("zq@example.org,zq,Wed May 1 01:00 CEST\nzq@example.com,zq,Wed May 1 02:00 CEST")]
    [InlineData("user,topic zq,zq\nadmin,zq,zq")]
    [InlineData(",user,topic zq\n2024-05-01,admin,zq")]
    [InlineData("no date,user,topic zq\n2024-05-01,admin,zq")]
    [InlineData("pending,zq,NA\n2024-05-01,zq,5")]
    [InlineData("zq;topic zq")]
    [InlineData("zq,Time Bandits,topic zq\nzq,Apollo 13,zq")]
    [InlineData("user,topic zq\nuser2,zq")]
    [InlineData("Session started by zq\n2024-05-01 01:00:00 zq logged in")]
    public void FileWithoutAHeader_IsRefusedUnquoted(string content)
    {
        var file = _rig.Save("a.csv", content);

        Outcome[] outcomes = [CommandRig.Run("init", file), CommandRig.Run("replay", _rig.Pipeline(Topics), file)];

        Assert.All(outcomes, outcome => Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out)));
        Assert.All(outcomes, outcome => Assert.Contains("input.columns", outcome.Error));
        Assert.All(outcomes, outcome => Assert.DoesNotContain("zq", outcome.Error));
    }

    [Theory]
    [InlineData(WebLog)]
    [InlineData("192.0.2.1 - zq [01/May/2024:01:00:00 +0000] \"GET /zq HTTP/1.1\" 200 5 \"-\" \"B (zq; user; topic zq)\"")]
    public void WebLog_GivesItsNamesAndNoValue(string content)
    {
        var file = _rig.Save("a.log", content);

        Outcome[] outcomes = [CommandRig.Run("init", file), CommandRig.Run("replay", _rig.Pipeline(Topics), file)];

        Assert.Equal([0, 2], outcomes.Select(outcome => outcome.ExitCode));
        Assert.All(outcomes, outcome => Assert.DoesNotContain("zq", outcome.Out + outcome.Error));
    }

    [Theory]
    [InlineData("{'zq@example.org':{'time':1},'zq@example.com':{'time':2}}")]
    [InlineData("{'zq':{'time':1,'user':'zq'}}\n{'zq':{'time':2,'user':'zq'}}")]
    [InlineData("{'time':1,'topics':{'topic zq':3}}\n{'time':2,'topics':{'topic zq':4}}")]
    [InlineData("[{'time':1,'userzq':true},{'time':2,'userzqq':true}]")]
    [InlineData("[{'time':1,'user-zq41':true},{'time':2,'user-zq41':true}]")]
    [InlineData("time,user zq@example.org\n2024-01-01,zq")]
    public void NamesThatAreValues_AreNotShown(string content)
    {
        var file = _rig.Save("a.txt", content.Replace('\'', '"'));

        Outcome[] outcomes = [CommandRig.Run("init", file), CommandRig.Run("replay", _rig.Pipeline(Topics), file)];

        Assert.All(outcomes, outcome => Assert.DoesNotContain("zq", outcome.Out + outcome.Error));
        Assert.Contains("--trust-names", outcomes[0].Error);
        Assert.Contains("no field \"t\"", outcomes[1].Error);
    }

    [Theory]
    [InlineData("id\tremark\tdate\n1\tGood price, zq, user zq, topic zq, zq, zq\t2024-05-01\n2\tzq\t2024-05-01")]
    [InlineData("date,tags\nMay,price|user zq|topic zq|zq|zq,5\nzq,7|user zq|topic zq|zq|zq,6,6")]
    public void RowWhoseTextHoldsAnotherSeparator_IsNotTakenForTheHeader(string content)
    {
        var file = _rig.Save("a.csv", content);

        Outcome[] outcomes = [CommandRig.Run("init", file), CommandRig.Run("replay", _rig.Pipeline(Topics), file)];

        Assert.All(outcomes, outcome => Assert.DoesNotContain("zq", outcome.Out + outcome.Error));
        Assert.Equal(2, outcomes[1].ExitCode);
    }

    [Fact]
    public void AdviceForAFileWithoutAHeader_NamesTheOptionThatALineOfNamesNeeds() =>
        Assert.Contains("give init --trust-names a line", CommandRig.Run("init", _rig.Save("a.csv", "2024-05-01,zq")).Error);

    [Theory]
    [InlineData("Zeitpunkt;Kunde;Sorte\n01.05.2024;zq;zq", "Sorte")]
    [InlineData("placed,shopper,flavour\n1714525200,zq,zq", "flavour")]
    [InlineData("InvoiceNo,InvoiceDate,Flavour\nC536,12/1/2010 8:26,zq", "Flavour")]
    [InlineData("timestamp\n2024-05-01", "timestamp")]
    [InlineData("{'time':1,'flavour':'zq'}\n{'time':2,'flavour':'zq'}", "flavour")]
    [InlineData("kiedy,kto\n2024-05-01,zq", "kiedy", "--trust-names")]
    [InlineData("time,user,flavour", "flavour", "--trust-names")]
    [InlineData("{'kiedy':1,'kto':'zq'}", "kiedy", "--trust-names")]
    [InlineData("id\tremark\tdate\n1\tGood price, zq, Dr zq, zq, zq, zq\t2024-05-01\n2\tzq\t2024-05-01", "remark")]
    [InlineData("time,user,tags\n2024-05-01T01:00:00Z,zq,zq|zq|zq|zq|zq|zq", "tags")]
    [InlineData("time,user,tags\n2024-05-01T01:00:00Z,zq,zq|zq|zq|zq|zq|zq", "tags", "--trust-names")]
    [InlineData("kiedy,co\n2024-05-01,zq,zq,zq,zq,zq", "kiedy", "--trust-names")]
    public void TrueNames_ReachTheStarter(string content, string name, params string[] options)
    {
        var outcome = CommandRig.Run(["init", _rig.Save("a.txt", content.Replace('\'', '"')), .. options]);

        Assert.Contains($"\"{name}\"", outcome.Out);
        Assert.DoesNotContain("zq", outcome.Out + outcome.Error);
    }
}
