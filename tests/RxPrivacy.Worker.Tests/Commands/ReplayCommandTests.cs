using System.Text;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class ReplayCommandTests : IDisposable
{
    private const string Count = "'metrics':[{'name':'n','kind':'count'}]";
    private const string Sum = "'metrics':[{'name':'s','kind':'sum','value':'v','min':0,'max':10,'window':'2d'}]";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void SeveralFilesInAnyOrder_GiveEveryTick()
    {
        var outcome = CommandRig.Run(
            ["replay", _rig.Pipeline(Sum), _rig.Save("a.csv", "t,v\n2024-01-04,99\n2024-01-01,1\n"), "-"],
            """{"t":"2024-01-01T23:59:59Z","v":2}"""u8.ToArray());

        Assert.Equal([3, 3, 0, 10], Values(outcome));
        Assert.Equal(
            Enumerable.Range(2, 4).Select(day => $"2024-01-0{day}T00:00:00Z"),
            outcome.Records.Select(record => record.GetProperty("time").GetString()));
        Assert.Contains("Read 3 rows and passed over 0", outcome.Error);
        Assert.Contains("spends the budget anew", outcome.Error);
    }

    [Fact]
    public void TwoReplays_DrawDifferentNoise()
    {
        string[] line = ["replay", _rig.Pipeline(Sum, "'epsilon':1"), _rig.Save("a.csv", "t,v\n")];

        Assert.NotEqual(CommandRig.Run(line).Out, CommandRig.Run(line).Out);
    }

    [Fact]
    public void BadRows_AreListedByCauseWithTheirFirstLineAndNoValue()
    {
        const string Text = "Title\nt,v,note\n2024-01-01,1,\"two\nlines\"\n\n"
            + "secret,1\n2024-01-01,secret\nsecret,2\n2023-01-01,1\n2024-01-01,1,2,secret\n";

        var outcome = Replay(Sum, Text);

        Assert.Equal([1, 1, 0, 0], Values(outcome));
        Assert.Contains("Read 6 rows and passed over 4", outcome.Error);
        Assert.Matches(@"2  a time that cannot be read.*a\.csv, line 6", outcome.Error);
        Assert.Matches(@"1  ""v"" is not a finite number.*line 7", outcome.Error);
        Assert.Matches("1  a time before start.*line 9", outcome.Error);
        Assert.Matches("1  more fields than the header.*line 10", outcome.Error);
        Assert.DoesNotContain("secret", outcome.Error);
    }

    [Theory]
    [InlineData("", "input was empty")]
    [InlineData("t,v\n", "input was empty")]
    [InlineData("[]", "input was empty")]
    [InlineData("t,v\n2020-01-01,1", "before start")]
    [InlineData("{\"ts\":\"2024-01-01\",\"v\":1}", "The nearest is \"ts\"")]
    public void InputWithNoEvents_IsReleasedWithAWarning(string content, string cause)
    {
        var outcome = Replay(Sum, content);

        Assert.Equal([0, 0, 0, 0], Values(outcome));
        Assert.Matches($"warning: .*{cause}", outcome.Error);
    }

    [Fact]
    public void RefusedFile_ReleasesNothingOfTheFilesBeforeIt()
    {
        var good = _rig.Save("a.csv", "t\n2024-01-01");
        var ambiguous = _rig.Save("b.csv", "t\n01/02/2024");

        var outcome = CommandRig.Run("replay", _rig.Pipeline(Count), good, ambiguous, "--format", "csv");

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
    }

    [Fact]
    public void FileNamedTwice_IsRefused()
    {
        var outcome = CommandRig.Run("replay", _rig.Pipeline(Count), _rig.Save("a.csv", "t\n2024-01-01"), _rig.PathOf("./a.csv"));

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("named twice", outcome.Error);
    }

    [Theory]
    [InlineData("\"end\":\"2024-01-05\",", "", "end: is missing")]
    [InlineData("{\"time\":\"t\"}", "null", "input.time: is missing")]
    [InlineData("\"1d\"", "\"1ms\"", "tick: gives")]
    [InlineData("\"count\"", "\"count\",\"mechanism\":\"dyadic\",\"window\":\"2d\",\"beta\":0.5", "metrics[0].beta")]
    public void PipelineUnfitForReplay_IsRefusedByName(string good, string bad, string message)
    {
        var unfit = File.ReadAllText(_rig.Pipeline(Count)).Replace(good, bad);

        var outcome = CommandRig.Run("replay", _rig.Save("p.json", unfit), _rig.Save("a.csv", "t\n"));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains(message, outcome.Error);
    }

    [Fact]
    public void EventWithABadField_UsesNoneOfTheCap()
    {
        const string Text =
            "t,u,v\n2024-01-01 10:00,7.0,5\n2024-01-01 09:00,7,\n2024-01-01 11:00,7,2\n2024-01-01,8,1\n2024-01-01,,1";

        var outcome = Replay($"'user':{{'field':'u','maxEvents':1}},{Sum}", Text);

        Assert.Equal([6, 6, 0, 0], Values(outcome));
        Assert.Contains("cap, and so left out: 1 row.", outcome.Error);
    }

    [Fact]
    public void CsvOutput_KeepsAFormulaAsText()
    {
        const string Histogram = "'metrics':[{'name':'h','kind':'histogram','key':'k','keys':['=1+1']}]";

        var lines = Replay(Histogram, "t,k\n2024-01-01,=1+1", "--format", "csv").Out.Split('\n');

        Assert.Equal("pipeline,metric,key,window,rank,time,value,stdDev,low,high,note", lines[0]);
        Assert.StartsWith("p,h,'=1+1,,,2024-01-02T00:00:00Z,", lines[1]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Progress_IsShownOnlyOnATerminal(bool watched)
    {
        var text = "t\n" + string.Concat(Enumerable.Repeat("2024-01-01\n", 5000));

        var outcome = CommandRig.Run(["replay", _rig.Pipeline(Count), "-"], Encoding.UTF8.GetBytes(text), watched);

        Assert.Equal([5000, 5000, 5000, 5000], Values(outcome));
        Assert.Equal(watched, outcome.Error.Contains("\rReading standard input: 4,096 rows"));
    }

    private static IEnumerable<double> Values(Outcome outcome)
    {
        Assert.True(outcome.ExitCode == 0, outcome.Error);
        return outcome.Records.Select(record => Math.Round(record.GetProperty("value").GetDouble(), 2) + 0.0);
    }

    private Outcome Replay(string settings, string content, params string[] options) =>
        CommandRig.Run(["replay", _rig.Pipeline(settings), _rig.Save("a.csv", content), .. options]);
}
