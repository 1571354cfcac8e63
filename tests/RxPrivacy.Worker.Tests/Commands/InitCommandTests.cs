using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class InitCommandTests : IDisposable
{
    private readonly CommandRig _rig = new();

    public void Dispose() => _rig.Dispose();

    [Theory]
    [InlineData(
        "Shop export\n\nDate;Time;CustomerID;Total;\"a\"\"\nb\"\n2024-01-01;10:00;secret;98765;x",
        "Date+Time",
        "CustomerID")]
    [InlineData("[{\"createdAt\":\"2024-01-01\",\"user\":{\"id\":\"secret\"},\"amount\":98765}]", "createdAt", "user.id")]
    public void Starter_HoldsNamesAloneAndRunsOnceTheRangeIsStated(string content, string time, string user)
    {
        var sample = _rig.Save("my shop.txt", content);

        var starter = CommandRig.Run("init", sample).Out;

        Assert.Equal(time.Split('+'), PipelineFile.Parse(starter).Input.TimeFields);
        Assert.Contains($"\"field\": \"{user}\"", starter);
        Assert.DoesNotMatch("secret|98765", starter);
        Assert.Contains("start: is missing", CommandRig.Run("replay", _rig.Save("p.json", starter), sample).Error);
        var stated = starter
            .Replace("\"start\": null", "\"start\": \"2024-01-01\"")
            .Replace("\"end\": null", "\"end\": \"2024-01-02\"");
        Assert.Contains("Read 1 row and passed over 0", CommandRig.Run("replay", _rig.Save("p.json", stated), sample).Error);
        var withSum = stated.Replace("// { \"name\": \"total", "{ \"name\": \"total");
        Assert.Equal("metrics[1].min", Assert.Throws<SettingException>(() => PipelineFile.Parse(withSum)).Setting);
    }

    [Theory]
    [InlineData("")]
    [InlineData("2024-01-01,secret,3\n2024-01-02,secret,4")]
    public void SampleWithoutNames_IsRefused(string content)
    {
        var outcome = CommandRig.Run("init", _rig.Save("a.csv", content));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.DoesNotContain("secret", outcome.Error);
    }

    [Fact]
    public void Output_IsWrittenOnceAndNeverOverwritten()
    {
        string[] line = ["init", _rig.Save("a.csv", "time,user\n"), "--output", _rig.PathOf("p.json")];

        Assert.Equal([0, 2], [CommandRig.Run(line).ExitCode, CommandRig.Run(line).ExitCode]);
        Assert.Equal("a", PipelineFile.Parse(File.ReadAllText(line[^1])).Name);
    }
}
