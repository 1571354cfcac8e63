using RxPrivacy.Definitions.Releases;
using RxPrivacy.Web.Formatting;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The largest keys of a histogram, as a table of bars with their intervals.</summary>
internal static class BarChart
{
    private const int MostBars = 15;

    /// <summary>The chart of one window's keys. The window's name is null if the metric has no list of them.</summary>
    public static Markup Of(string? window, List<(Series Series, Point Point)> bars)
    {
        var shown = bars.OrderByDescending(bar => bar.Point.Figure.Value).Take(MostBars).ToList();
        var axis = Axis.Covering(shown.Select(bar => bar.Point));
        var rows = shown.Select(bar => Row(bar.Series.Key, bar.Point, axis));
        var caption = window is null ? Markup.Empty : Markup.Of($"<caption>{window}</caption>");
        var note = bars.Count > shown.Count
            ? Markup.Of($"""<p class="note">The {shown.Count} largest of {Readable.Count(bars.Count, "key")}.</p>""")
            : Markup.Empty;
        return Markup.Of($"<table>{caption}{rows}</table>{note}");
    }

    private static Markup Row(string? key, Point point, Axis axis)
    {
        var figure = point.Figure;
        var bar = axis.Span("bar", 0, figure.Value);
        var interval = axis.Span("interval", figure.Low, figure.High);
        var truth = double.IsNaN(point.Truth) ? Markup.Empty : axis.Span("truth", point.Truth, point.Truth);
        var track = Markup.Of($"""<td class="track">{bar}{interval}{truth}</td>""");
        return Markup.Of($"""<tr><th title="{key}"><bdi>{key}</bdi></th>{track}<td>{FigureText.Of(figure)}</td></tr>""");
    }

    private sealed record Axis(double Least, double Range)
    {
        /// <summary>The shortest axis that holds zero, every interval and every true value.</summary>
        public static Axis Covering(IEnumerable<Point> points)
        {
            var marks = points.SelectMany(point => new[] { point.Figure.Low, point.Figure.High, point.Truth });
            double[] ends = [0, .. marks.Where(double.IsFinite)];
            return new(ends.Min(), Math.Max(ends.Max() - ends.Min(), double.Epsilon));
        }

        /// <summary>A mark of the style sheet's class, from one value to another.</summary>
        public Markup Span(string kind, double from, double to)
        {
            var left = 100 * (Math.Min(from, to) - Least) / Range;
            var width = 100 * Math.Abs(to - from) / Range;
            return Markup.Of($"""<i class="{kind}" style="left:{left:0.##}%;width:{width:0.##}%"></i>""");
        }
    }
}
