using RxPrivacy.Worker.Commands;

namespace RxPrivacy.Worker.Tests.Commands;

public sealed class CommandTableTests
{
    public static TheoryData<string> Names => [.. CommandTable.Commands().Select(command => command.Name)];

    [Theory]
    [MemberData(nameof(Names))]
    public void EveryCommand_HasHelpWithAnExample(string name)
    {
        var help = CommandRig.Run(name, "--help");

        Assert.Equal(0, help.ExitCode);
        Assert.Contains($"rxprivacy {name}", help.Out.Split("Examples:")[1]);
        Assert.Contains($"  {name} ", CommandRig.Run("--help").Out);
    }

    [Theory]
    [InlineData("", "Commands:")]
    [InlineData("repaly", "\"replay\"")]
    [InlineData("replay p.json", "replay --help")]
    [InlineData("replay p.json a.csv --evalute", "--evaluate")]
    [InlineData("replay p.json a.csv --format xml", "csv")]
    [InlineData("plan p.json --error -1", "above zero")]
    [InlineData("plan absent.json", "no such")]
    public void WrongUsage_Exits2WithAdviceAndNoOutput(string line, string advice)
    {
        var outcome = CommandRig.Run(line.Split(' ', StringSplitOptions.RemoveEmptyEntries));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Out));
        Assert.Contains(advice, outcome.Error);
    }

    [Fact]
    public void SharesPastTheBudget_Exit3()
    {
        using var rig = new CommandRig();
        var pipeline = rig.Pipeline(
            "'metrics':[{'name':'a','kind':'count','share':0.6},{'name':'b','kind':'count','share':0.6}]");

        Assert.Equal(3, CommandRig.Run("plan", pipeline).ExitCode);
    }
}
