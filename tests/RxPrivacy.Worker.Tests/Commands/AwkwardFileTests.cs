using System.Text;

namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>
/// Whole commands on files that are easily misread: each gives the right total, or a refusal that holds no value.
/// </summary>
public sealed class AwkwardFileTests : IDisposable
{
    private const string Count = "'kind':'count'";
    private const string Sum = "'kind':'sum','value':'amount','min':-500,'max':500";
    private const string Event = """{"time":"2024-05-01T01:00:00Z"}""";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void OpenQuoteAboveAnInchMark_IsRefused()
    {
        var rows = string.Concat(Enumerable.Repeat("2024-05-01,radio\n", 1000)) + "2024-05-01,TV 55\"\n";

        Assert.Equal(1001, Total(Replay($"time,item\n{rows}", Count)));
        AssertRefused(Replay($"time,item\n2024-05-01,\"big\n{rows}", Count), "line 2: .*input.quotes");
    }

    [Fact]
    public void ZeroBytesInTheFirstJsonLine_AreRefused()
    {
        var lines = string.Concat(Enumerable.Repeat($"{Event}\n", 1000));

        Assert.Equal(1000, Total(Replay(lines, Count)));
        AssertRefused(Replay($"{{\0}}\0 \n{lines}", Count), "one encoding");
    }

    [Fact]
    public void TabsWithStrayQuotes_AreRefusedUntilQuotesAreOff()
    {
        const string Text = "time\ttext\n2024-05-01\t\"so it begins\n2024-05-01\tplain\n2024-05-01\ta screen of 27\"\n";

        AssertRefused(Replay(Text, Count), "line 2: .*input.quotes");
        Assert.Equal(3, Total(Replay(Text, Count, ",'quotes':false")));
    }

    [Fact]
    public void WithQuotesOff_AQuoteIsACharacter()
    {
        const string Text = "time\ttext\n2024-05-01\t\"Dune\" was long\n2024-05-01\t\"open\n2024-05-01\tplain\n";

        Assert.Equal(3, Total(Replay(Text, Count, ",'quotes':false")));
    }

    [Fact]
    public void WithNamedColumns_TheFirstRowCounts()
    {
        const string Text = "2024-05-01T01:00:00Z,a,5\n2024-05-01T02:00:00Z,b,7\n";

        Assert.Equal(12, Total(Replay(Text, Sum, ",'columns':['time','user','amount']")));
    }

    [Fact]
    public void JoinedExportsWithColumnsInAnotherOrder_AreRefused()
    {
        const string Text = "time,amount,items\n2024-05-01T01:00:00Z,10,1\ntime,items,amount\n2024-05-01T02:00:00Z,2,20\n";

        AssertRefused(Replay(Text, Sum), "line 3: .*header");
    }

    // The last line of the address has as many cells before the time as a row has.
    [Fact]
    public void CellWhoseLastLineWouldBeAnotherEvent_NeedsTrustedQuotes()
    {
        const string Text = "amount,address,time\n5,\"1 Main St\nSpringfield, IL\",2024-05-01\n";

        AssertRefused(Replay(Text, Sum), "line 2: .*trusted");
        Assert.Equal(5, Total(Replay(Text, Sum, ",'quotes':'trusted'")));
    }

    [Theory]
    [InlineData("15", "130")]
    [InlineData("1430", "15")]
    public void ClockThatMayHaveLostZeros_NeedsAFormat(string first, string second)
    {
        var text = $"date,clock\n2024-05-01,{first}\n2024-05-01,{second}\n";

        AssertRefused(Replay(text, Count, time: "['date','clock']"), "line 3: .*clock.*input.timeFormat");
        Assert.Equal(2, Total(Replay(text, Count, ",'timeFormat':'yyyy-MM-dd HHmm'", "['date','clock']")));
    }

    [Fact]
    public void DatesWhoseMidnightEndsATick_AreRemarkedOn() =>
        Assert.Contains("tick of the day before", Replay("time\n2024-05-02T00:00:00+02:00", Count).Error);

    private static double Total(Outcome outcome) => Math.Round(Assert.Single(outcome.Records).GetProperty("value").GetDouble());

    private static void AssertRefused(Outcome outcome, string pattern)
    {
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Matches(pattern, outcome.Error);
        Assert.DoesNotContain("2024-05-01", outcome.Error);
    }

    private Outcome Replay(string text, string metric, string input = "", string time = "'time'")
    {
        var settings = $$"""
            {'name':'p','epsilon':1e6,'tick':'1d','start':'2024-05-01','end':'2024-05-02',
             'input':{'time':{{time}}{{input}}},'metrics':[{'name':'m',{{metric}}}]}
            """;
        var pipeline = _rig.Save("pipeline.json", settings.Replace('\'', '"'));
        return CommandRig.Run(["replay", pipeline, "-"], Encoding.UTF8.GetBytes(text));
    }
}
