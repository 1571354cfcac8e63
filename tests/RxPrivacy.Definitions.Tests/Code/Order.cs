using System.Reactive.Linq;
using System.Text;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Kafka;

namespace RxPrivacy.Definitions.Tests.Code;

/// <summary>The event of these tests. Ticks are minutes from <see cref="Start"/>.</summary>
public sealed record Order(DateTimeOffset Time, string User, string Shop, double Total)
{
    public const string Range = "'start': '2024-01-01', 'end': '2024-01-01T00:03:00Z', 'input': { 'time': 'time' }";

    public static readonly DateTimeOffset Start = new(2024, 1, 1, 0, 0, 0, TimeSpan.Zero);

    public static Order At(double minute, double total = 1, string shop = "a", string user = "ann") =>
        new(Start.AddMinutes(minute), user, shop, total);

    /// <summary>A pipeline's settings, from JSON members written with single quotes.</summary>
    public static IConfiguration Section(string more = Range)
    {
        var json = $"{{ 'name': 'shop', 'epsilon': 1, 'tick': '1m', {more} }}".Replace('\'', '"');
        return new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json))).Build();
    }

    /// <summary>Each series' values, in the order of their ticks.</summary>
    public static Dictionary<string, string> Table(IEnumerable<PublishedRelease> releases) => releases
        .GroupBy(release => string.Join('/', NamesOf(release).OfType<string>()))
        .ToDictionary(series => series.Key, series => string.Join(' ', series.Select(Text)));

    public static Dictionary<string, string> Table(PipelineRun run) => Table(run.ToList().Wait());

    private static string[] NamesOf(PublishedRelease release) =>
        [release.Metric, release.Group?.ToString(), release.Key, release.Window];

    private static string Text(PublishedRelease release) =>
        release.Value is { } value ? FormattableString.Invariant($"{Math.Round(value, 6) + 0.0}") : "-";
}
