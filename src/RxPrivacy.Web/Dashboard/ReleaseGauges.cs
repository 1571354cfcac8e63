using RxPrivacy.Definitions.Releases;
using RxPrivacy.Web.Endpoints;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The latest releases, for Prometheus. A scrape draws no noise: these are the numbers in the output topic.</summary>
internal static class ReleaseGauges
{
    private static readonly (string Name, string Help, Func<Point, double> Read)[] Gauges =
    [
        ("value", "The latest private value; NaN when there is too little data.", point => point.Figure.Value),
        ("low", "The lower end of its interval.", point => point.Figure.Low),
        ("high", "The upper end of its interval.", point => point.Figure.High),
        ("std_dev", "The standard deviation of its noise.", point => point.Figure.StdDev),
        ("time_seconds", "The end of its tick, in Unix time.", point => (point.Time - DateTime.UnixEpoch).TotalSeconds),
    ];

    public static string Of(Board board)
    {
        var text = new PrometheusText();
        var latest = board.Histories.SelectMany(history => history.Latest).ToList();
        foreach (var (name, help, read) in Gauges)
        {
            foreach (var (series, point) in latest)
                text.Add($"rxprivacy_release_{name}", "gauge", help, read(point), Labels(board.Pipeline.Name, series));
        }

        return text.ToString();
    }

    private static IEnumerable<(string Name, object? Value)> Labels(string pipeline, Series series) =>
        series.Labels().Select(label => (label.Name, (object?)label.Value)).Prepend(("pipeline", pipeline));
}
