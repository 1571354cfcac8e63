namespace RxPrivacy.Worker.Tests.Commands;

/// <summary>A process chooses once whether to use ICU, so these tests start one of their own.</summary>
public sealed class WithoutIcuTests : IDisposable
{
    private const string Composed = "Jos\u00E9";
    private const string Decomposed = "Jose\u0301";
    private const string Cap = "'user':{'field':'u','maxEvents':1},'metrics':[{'name':'n','kind':'count'}]";

    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData(Cap, $"'u':'{Decomposed}'", "line 1")]
    [InlineData(
        $"'metrics':[{{'name':'n','kind':'histogram','key':'k','keys':['{Composed}']}}]", $"'k':'{Decomposed}'", "line 1")]
    [InlineData($"'metrics':[{{'name':'n','kind':'distinct','key':'{Composed}'}}]", $"'{Decomposed}':1", "line 1")]
    [InlineData(
        $"'metrics':[{{'name':'n','kind':'histogram','key':'k','keys':['{Decomposed}']}}]", "'k':1", "metrics[0].keys[0]")]
    [InlineData($"'metrics':[{{'name':'n','kind':'count','where':{{'field':'k','equals':'{Decomposed}'}}}}]", "'k':1", "equals")]
    public async Task TextThatMayHaveAnotherSpelling_IsRefused(string settings, string members, string place)
    {
        var outcome = await ReplayAsync(settings, members);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains("globalization", outcome.Error);
        Assert.Contains(place, outcome.Error);
    }

    [Fact]
    public async Task TextThatIsSurelyInFormC_Counts()
    {
        var outcome = await ReplayAsync(Cap, "'u':'a'", $"'u':'{Composed}'", $"'u':' {Composed}'", $"'u':'上海','{Decomposed}':1");

        Assert.Equal(3, Math.Round(outcome.Records[0].GetProperty("value").GetDouble()));
    }

    private Task<Outcome> ReplayAsync(string settings, params string[] events)
    {
        var lines = events.Select(members => $"{{'t':'2024-01-01',{members}}}".Replace('\'', '"'));
        var file = _rig.Save("a.jsonl", string.Join('\n', lines));
        return CommandRig.StartAsync(
            ["replay", _rig.Pipeline(settings), file], new() { ["DOTNET_SYSTEM_GLOBALIZATION_INVARIANT"] = "1" });
    }
}
