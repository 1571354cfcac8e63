using RxPrivacy.Definitions.Releases;
using RxPrivacy.Releases;
using static RxPrivacy.Worker.Formatting.TextTable;

namespace RxPrivacy.Worker.Dashboard;

/// <summary>The cards of a page: one for each metric, and one for the budget.</summary>
internal static class Panels
{
    private const int MostBars = 15;

    public static Markup Of(Board board) => Markup.Of($"{board.Panels.Select(panel => Card(panel, board.Pipeline.Tick))}{Budget(board)}");

    private static Markup Card(Board.Panel panel, TimeSpan tick)
    {
        var body = panel.Time is null ? [Markup.Of($"""<p class="note">Nothing has been released yet.</p>""")]
            : panel.IsHistogram ? panel.Latest.GroupBy(bar => bar.Series.Window).Select(window => Bars(window.Key, [.. window]))
            : panel.Lines.Chunk(LineChart.MostSeries).Select(lines => Chart(lines, tick));
        var asOf = panel.Time is { } time ? $" · {ReleaseRecord.TimeText(time)}" : "";
        return Markup.Of($"""<section><h2><bdi>{panel.Metric.Name}</bdi></h2><p class="note">{panel.Metric.KindName}, {panel.Metric.DecayName}{asOf}</p>{body}</section>""");
    }

    private static Markup Chart((Series Series, IList<Point> Points)[] lines, TimeSpan tick)
    {
        var legend = lines.Select((line, ink) =>
        {
            var name = $"{line.Series.Window} {(line.Series.Rank is { } rank ? FormattableString.Invariant($"rank {rank}") : "")}".Trim();
            return Markup.Of($"""<li><i style="background:var(--ink{ink})"></i>{name}{(name.Length > 0 ? ":" : "")} {Reading(line.Points[^1].Figure)}</li>""");
        });
        var chart = lines.Any(line => line.Points.Any(point => point.Figure.HasValue)) ? LineChart.Of([.. lines.Select(line => line.Points)], tick) : default;
        return Markup.Of($"""<ul class="legend">{legend}</ul>{chart}""");
    }

    private static Markup Bars(string? window, List<(Series Series, Point Point)> all)
    {
        List<(Series Series, Point Point)> shown = [.. all.OrderByDescending(bar => bar.Point.Figure.Value).Take(MostBars)];
        double[] ends = [0, .. shown.SelectMany(bar => (double[])[bar.Point.Figure.Low, bar.Point.Figure.High, bar.Point.Truth]).Where(double.IsFinite)];
        var (least, range) = (ends.Min(), Math.Max(ends.Max() - ends.Min(), double.Epsilon));
        Markup Span(string kind, double from, double to) =>
            Markup.Of($"""<i class="{kind}" style="left:{100 * (Math.Min(from, to) - least) / range:0.##}%;width:{100 * Math.Abs(to - from) / range:0.##}%"></i>""");

        var rows = shown.Select(bar =>
        {
            var (key, (_, figure, truth)) = (bar.Series.Key, bar.Point);
            Markup[] marks = [Span("bar", 0, figure.Value), Span("interval", figure.Low, figure.High), double.IsNaN(truth) ? default : Span("truth", truth, truth)];
            return Markup.Of($"""<tr><th title="{key}"><bdi>{key}</bdi></th><td class="track">{marks}</td><td>{Reading(figure)}</td></tr>""");
        });
        var more = all.Count > shown.Count ? Markup.Of($"""<p class="note">The {shown.Count} largest of {Count(all.Count, "key")}.</p>""") : default;
        return Markup.Of($"""<table>{(window is null ? default : Markup.Of($"<caption>{window}</caption>"))}{rows}</table>{more}""");
    }

    private static Markup Budget(Board board)
    {
        var spec = board.Pipeline.Spec;
        List<(string Name, double Share, string Kind)> parts = [.. board.Pipeline.MetricSpecs.Select(metric => (metric.Name, metric.Share.ToDouble(), "bar")), ("removed metrics", board.Retired, "bar idle")];
        parts.Add(("unspent", 1 - parts.Sum(part => part.Share), "bar idle"));

        // With δ above 0 it is the shares that add up, and not the metrics' ε.
        var rows = parts.Where(part => part.Share > 1e-10).Select(part => Markup.Of($"""
            <tr><th title="{part.Name}"><bdi>{part.Name}</bdi></th><td class="track"><i class="{part.Kind}" style="left:0;width:{100 * part.Share:0.##}%"></i></td>
            <td><b>{Number(100 * part.Share)}%</b> <small>{(spec.Delta == 0 ? $"ε = {Number(spec.Epsilon * part.Share)}" : "")}</small></td></tr>
            """));
        return Markup.Of($"""<section><h2>Budget</h2><p class="note">One budget covers every release, past and future.</p><table>{rows}</table></section>""");
    }

    private static Markup Reading(Figure figure) => figure.HasValue
        ? Markup.Of($"<b>{Number(figure.Value)}</b> <small>{Number(figure.Low)} to {Number(figure.High)}</small>")
        : Markup.Of($"<small>{ReleaseRecord.TooLittleData}</small>");
}
