using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Web.Dashboard;

/// <summary>Divides one metric's series among charts.</summary>
internal static class MetricCharts
{
    private const int MostHistograms = 12;

    public static IEnumerable<Markup> Of(MetricHistory history, Timeline ticks)
    {
        if (history.Time is null)
            return [Markup.Of($"""<p class="note">Nothing has been released yet.</p>""")];

        if (history.HasLines)
            return LineCharts(history, ticks);

        return history.Metric.Spec.Kind == MetricKind.Histogram ? Histograms(history) : BarsOfGroups(history);
    }

    // Groups are compared with each other, so each window and rank has charts of its own.
    private static IEnumerable<Markup> LineCharts(MetricHistory history, Timeline ticks)
    {
        var hasGroups = history.Metric.Spec.Groups is not null;
        var sets = history.Lines.GroupBy(line => hasGroups ? WindowAndRank(line.Series) : "");
        return sets.SelectMany(set => set.Chunk(LineChart.MostSeries)).Select(lines => LinesWithLegend(lines, ticks));
    }

    private static IEnumerable<Markup> BarsOfGroups(MetricHistory history) => history.Latest
        .GroupBy(bar => WindowAndRank(bar.Series), bar => ($"{bar.Series.Group}", bar.Point))
        .Select(bars => BarChart.Of(bars.Key, "group", [.. bars]));

    // A histogram for each window of the largest groups.
    private static IEnumerable<Markup> Histograms(MetricHistory history)
    {
        var groups = history.Latest.GroupBy(bar => bar.Series.Group).ToList();
        var largest = groups.OrderByDescending(group => group.Sum(bar => bar.Point.Figure.Value)).Take(MostHistograms);
        foreach (var group in largest)
        {
            foreach (var bars in group.GroupBy(bar => bar.Series.Window, bar => ($"{bar.Series.Key}", bar.Point)))
                yield return BarChart.Of($"{group.Key} {bars.Key}".Trim(), "key", [.. bars]);
        }

        if (groups.Count > MostHistograms)
            yield return BarChart.NoteOfLargest(MostHistograms, groups.Count, "group");
    }

    private static Markup LinesWithLegend((Series Series, IList<Point> Points)[] lines, Timeline ticks)
    {
        var legend = lines.Select((line, ink) => LegendEntry(line.Series, line.Points[^1], ink));
        var points = lines.Select(line => line.Points).ToList();
        var hasValues = points.SelectMany(line => line).Any(point => point.Figure.HasValue);
        var chart = hasValues ? LineChart.Of(points, ticks) : Markup.Empty;
        return Markup.Of($"""<ul class="legend">{legend}</ul>{chart}""");
    }

    private static Markup LegendEntry(Series series, Point latest, int ink)
    {
        var name = WindowAndRank(series);
        var group = series.Group is null ? Markup.Empty : Markup.Of($"<bdi>{series.Group.ToString()}</bdi>");
        var space = series.Group is not null && name.Length > 0 ? " " : "";
        var colon = series.Group is not null || name.Length > 0 ? ":" : "";
        var label = Markup.Of($"{group}{space}{name}{colon}");
        return Markup.Of($"""<li><i style="background:var(--ink{ink})"></i>{label} {FigureText.Of(latest.Figure)}</li>""");
    }

    private static string WindowAndRank(Series series)
    {
        var rank = series.Rank is null ? "" : FormattableString.Invariant($"rank {series.Rank}");
        return $"{series.Window} {rank}".Trim();
    }
}
