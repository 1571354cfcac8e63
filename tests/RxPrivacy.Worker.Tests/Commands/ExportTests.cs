namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>Times and structure as other tools export them, through <c>replay</c>.</summary>
public sealed class ExportTests : IDisposable
{
    private const string Count = "'kind':'count','window':'6h'";
    private const string Sum = "'kind':'sum','value':'v','min':0,'max':100";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Fact]
    public void ClockAsAFractionOfADay_IsRefusedUntilTheFormatSaysSo()
    {
        const string Rows = "d,c\n2024-05-01,0.25\n2024-05-01,0.5\n2024-05-01,0.8125";

        Assert.Matches("error: .*line 3: .*excelDays", Replay(Rows, Count, "'time':['d','c']").Error);
        Assert.Equal([0, 1, 1, 1], Values(Replay(Rows, Count, "'time':['d','c'],'timeFormat':'excelDays'")));
    }

    [Fact]
    public void ClockWithAPoint_IsHoursAndMinutes()
    {
        const string Rows = "d,c\n2024-05-01,0.25\n2024-05-01,0.0\n2024-05-01,9.30";

        Assert.Equal([2, 1, 0, 0], Values(Replay(Rows, Count, "'time':['d','c']")));
    }

    [Theory]
    [InlineData("t,items,total")]
    [InlineData("total,T,items")]
    public void SecondHeaderThatLacksAField_IsRefused(string header)
    {
        var outcome = Replay($"t,v,items\n2024-05-01,1,1\n{header}\n2024-05-01,2,50", Sum);

        Assert.Matches("error: .*line 3: .*second header", outcome.Error);
    }

    [Theory]
    [InlineData("t,EUR,pieces")]
    [InlineData("Printed,t,2024-05-02")]
    public void RowThatOnlyNamesTheTime_IsPassedOver(string row) =>
        Assert.Equal(7, Values(Replay($"t,v,items\n{row}\n2024-05-01,7,1", Sum))[0]);

    [Theory]
    [InlineData("t;v\n'2024-05-01;2,5'", "'time':'t'", "a row is one cell")]
    [InlineData("https 2024-05-01T01:00:00Z 57", "'time':'t','columns':['type','t','v']", "a row is one cell")]
    [InlineData("t,v\n2024050113,1", "'time':'t'", "input.timeFormat")]
    public void InputWithNoEvent_NamesTheCause(string content, string input, string cause) =>
        Assert.Contains(cause, Replay(content, Sum, input).Error);

    [Theory]
    [InlineData("{'t':'2024-05-01','v':1,'batch':[{'t':'2024-05-01','v':2}]}", true)]
    [InlineData("{'t':'2024-05-01','v':1,'items':[{'v':2}],'tags':[],'ids':[1]}", false)]
    public void BatchWithATimeOfItsOwn_IsRemarkedOn(string content, bool isBatch) =>
        Assert.Equal(isBatch, Replay(content, Sum).Error.Contains("input.records", StringComparison.Ordinal));

    [Fact]
    public void JsonByColumns_IsCalledSo() =>
        Assert.Contains("export records", Replay("{'t':{'0':1714525200000},'v':{'0':1}}", Sum).Error);

    [Fact]
    public void RequestWithASpace_KeepsItsPathAndProtocol()
    {
        const string Line = "::1 - - [01/May/2024:01:00:00 +0000] 'GET /a b?c HTTP/1.1' 200 7";
        const string Where = "'where':[{'field':'path','equals':'/a b'},{'field':'protocol','equals':'HTTP/1.1'}]";

        Assert.Equal(1, Values(Replay(Line, $"{Count},{Where}", "'time':'time'"))[0]);
    }

    [Fact]
    public void ClockThatLostItsLastZero_IsRemarkedOn() =>
        Assert.Matches("1  .*read as 09:03", Replay("d,c\n2024-05-01,9.3\n2024-05-01,9.45", Count, "'time':['d','c']").Error);

    [Fact]
    public void PathIntoAListWithoutAPosition_IsCalledSo()
    {
        var outcome = Replay("{'t':'2024-05-01','items':[{'v':1}]}", "'kind':'sum','value':'items.v','min':0,'max':9");

        Assert.Contains("goes into a list", outcome.Error);
    }

    private static double[] Values(Outcome outcome) =>
        [.. outcome.Records.Select(record => Math.Round(record.GetProperty("value").GetDouble()) + 0.0)];

    // One day in four ticks. Single quotes stand for double ones.
    private Outcome Replay(string content, string metric, string input = "'time':'t'")
    {
        const string Head = "'name':'p','epsilon':1e6,'tick':'6h','start':'2024-05-01','end':'2024-05-02'";
        var pipeline = $"{{{Head},'input':{{{input}}},'metrics':[{{'name':'m',{metric}}}]}}";
        var events = _rig.Save("events.txt", content.Replace('\'', '"'));
        return CommandRig.Run("replay", _rig.Save("p.json", pipeline.Replace('\'', '"')), events);
    }
}
