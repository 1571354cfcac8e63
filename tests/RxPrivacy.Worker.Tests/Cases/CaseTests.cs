using System.Text.Json;
using RxPrivacy.Worker.Tests.Commands;

namespace RxPrivacy.Worker.Tests.Cases;

/// <summary>
/// Each folder below this one is a small input that is easily misread, with its pipeline and with what must come of it: the
/// values of each series, or the words of a warning or a refusal, and text that no output may hold.
/// </summary>
public sealed class CaseTests
{
    private const double Tolerance = 0.15;

    private static readonly string Root = Path.Combine(AppContext.BaseDirectory, "Cases");

    public static TheoryData<string> Cases =>
    [
        .. Directory.GetFiles(Root, "expected.json", SearchOption.AllDirectories)
            .Select(file => Path.GetRelativePath(Root, Path.GetDirectoryName(file))).Order(),
    ];

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task Case_EndsAsExpected(string name)
    {
        var folder = Path.Combine(Root, name);
        var json = File.ReadAllText(Path.Combine(folder, "expected.json"));
        var expected = JsonSerializer.Deserialize<Expected>(json, JsonSerializerOptions.Web);
        var events = Directory.GetFiles(folder, "events.*").Single();
        string[] line = expected.Command == "init" ? ["init", events] : ["replay", Path.Combine(folder, "pipeline.json"), events];

        var outcome = expected.Environment is null
            ? CommandRig.Run(line)
            : await CommandRig.StartAsync(line, expected.Environment);

        var output = (outcome.Out + outcome.Error).Replace(folder, "");
        Assert.Contains(outcome.ExitCode, expected.Exit ?? [0]);
        Assert.All(expected.Hides ?? [], text => Assert.DoesNotContain(text, output));
        if (expected.Values is not null && outcome.ExitCode == 0)
            AssertValues(expected.Values, outcome.Records);
        else
            Assert.All(expected.Says ?? [], text => Assert.Contains(text, output, StringComparison.OrdinalIgnoreCase));
    }

    private static void AssertValues(Dictionary<string, double[]> expected, List<JsonElement> records)
    {
        var actual = records.ToLookup(Outcome.SeriesOf, record => record.GetProperty("value").GetDouble());
        Assert.Equal(expected.Keys.Order(), actual.Select(series => series.Key).Order());
        foreach (var (series, values) in expected)
            Assert.Equal(values, actual[series], (one, other) => Math.Abs(one - other) <= Tolerance);
    }

    private sealed record Expected(
        string Command,
        int[] Exit,
        Dictionary<string, double[]> Values,
        string[] Says,
        string[] Hides,
        Dictionary<string, string> Environment);
}
