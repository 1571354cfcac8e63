using System.Text.Json.Nodes;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Kafka.Tests.Hosting;

/// <summary>Metrics by group under caps of their own, from topic to topic.</summary>
public sealed class GroupTests
{
    private const string Metrics = """
        [
          { "name": "stars", "kind": "sum", "value": "stars", "min": 0, "max": 9, "by": "genre", "groups": ["Drama", "Comedy"],
            "cap": { "maxEvents": 100, "maxTotal": 7 } },
          { "name": "films", "kind": "distinct", "key": "film", "window": "3m", "by": "genre", "cap": { "maxEvents": 3 } },
          { "name": "active", "kind": "distinct", "key": "user", "window": "4m" }
        ]
        """;

    [Theory]
    [InlineData(PipelineRole.Standalone)]
    [InlineData(PipelineRole.Releaser)]
    public void AcrossARestartWithinAPeriod_TheyEqualBruteForce(PipelineRole role)
    {
        using var rig = new Rig(capped: true).AsCluster();
        rig.Settings["metrics"] = JsonNode.Parse(Metrics);
        rig.Feed(0, 12, count: 900);
        if (role == PipelineRole.Releaser)
            rig.Host(options: new() { Role = PipelineRole.Reader });

        using (var first = rig.Host(6, new() { Role = role }))
            first.Until(() => first.Pipeline.Counters.TicksPublished == 6, "six ticks");
        rig.Host(options: new() { Role = role }).Finish();

        var end = rig.Timeline.StartOf(12);
        var periods = Periods(rig.Fed.Where(viewing => viewing.Genre is "Drama" or "Comedy"));
        var films = Periods(rig.Fed)
            .SelectMany(period => period.OrderBy(viewing => viewing.Time).Take(3))
            .Where(viewing => viewing.Genre == "Western" && viewing.Time >= end.AddMinutes(-3));
        var active = rig.Fed.Where(viewing => viewing.Time >= end.AddMinutes(-4));
        int Last(string series) => (int)Math.Round(rig.Releases.Find(series, end).Value.Value);
        var stars = periods.Sum(period => Math.Min(7, period.Sum(viewing => viewing.Stars)));
        Assert.Equal(stars, Last("stars/Drama") + Last("stars/Comedy"));
        Assert.Equal(films.DistinctBy(viewing => viewing.Film).Count(), Last("films/Western"));
        Assert.Equal(active.DistinctBy(viewing => viewing.User).Count(), Last("active"));
        Assert.Equal("Western", rig.Releases.Find("films/Western", end).Group);

        IEnumerable<IEnumerable<Viewing>> Periods(IEnumerable<Viewing> viewings) =>
            viewings.GroupBy(viewing => (viewing.User, rig.Timeline.TickOf(viewing.Time.Ticks) / 4));
    }
}
