using System.Globalization;
using System.Reactive.Linq;
using System.Text.RegularExpressions;
using RxPrivacy.Kafka;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Worker.Tests.Demo;

public sealed class DemoTests
{
    [Fact]
    public void Demo_ShowsPrivateValuesNearTheTrueOnes_AndTheBudget()
    {
        using var demo = WorkerProcess.Worker("demo");

        Assert.Equal(0, demo.ExitCode());
        Assert.Contains("Budget spent: ε = 1 of 1", demo.Out);
        Assert.Contains("Active users of the last minute, by device.", demo.Out);
        Assert.Contains("Protected: all of a user's events in each period of 1m.", demo.Out);
        var cells = Regex.Matches(demo.Out, @"(-?[\d,]+) ± ([\d,]+) +([\d,]+)")
            .Select(cell => (Value: Number(cell.Groups[1]), Margin: Number(cell.Groups[2]), Truth: Number(cell.Groups[3])))
            .ToList();
        Assert.Equal((10 * 3) + 6 + 3, cells.Count);

        // Laplace noise passes eight 95% margins once in 10^10 draws.
        Assert.All(cells, cell => Assert.InRange(cell.Value, cell.Truth - (8 * cell.Margin), cell.Truth + (8 * cell.Margin)));
        Assert.Contains(cells, cell => cell.Value != cell.Truth);
    }

    [Fact]
    public async Task Broker_PrintsItsAddressFirst_AndServesOtherProcesses()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "It needs signals.");
        using var broker = WorkerProcess.Worker("broker");
        Wait.Until(() => broker.Out.Length > 0, "the address", broker.ToString);
        Assert.Matches(@"^127\.0\.0\.1:\d+$", broker.Out);
        var topic = new KafkaTopic(broker.Out, "greetings");

        await topic.WriteJsonAsync(Observable.Return("hello"), cancellation: TestContext.Current.CancellationToken);

        Assert.Equal("hello", await topic.ReadJson<string>(fromBeginning: true).FirstAsync().Timeout(Wait.Patience));
        broker.Signal("TERM");
        Assert.Equal(0, broker.ExitCode());
    }

    private static double Number(Group text) => double.Parse(text.Value, CultureInfo.InvariantCulture);
}
