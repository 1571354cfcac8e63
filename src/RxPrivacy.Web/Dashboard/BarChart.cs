using RxPrivacy.Web.Formatting;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The largest keys or groups of one tick, as a table of bars with their intervals.</summary>
internal static class BarChart
{
    private const int MostBars = 15;

    /// <param name="title">What the bars have in common; empty if there is nothing to say.</param>
    /// <param name="noun">What a bar stands for.</param>
    /// <param name="bars">The bars.</param>
    public static Markup Of(string title, string noun, List<(string Label, Point Point)> bars)
    {
        var shown = bars.OrderByDescending(bar => bar.Point.Figure.Value).Take(MostBars).ToList();
        var axis = Axis.Covering(shown.Select(bar => bar.Point));
        var rows = shown.Select(bar => Row(bar.Label, bar.Point, axis));
        var caption = title.Length == 0 ? Markup.Empty : Markup.Of($"<caption>{title}</caption>");
        var note = bars.Count > shown.Count ? NoteOfLargest(shown.Count, bars.Count, noun) : Markup.Empty;
        return Markup.Of($"<table>{caption}{rows}</table>{note}");
    }

    public static Markup NoteOfLargest(int shown, int all, string noun) =>
        Markup.Of($"""<p class="note">The {shown} largest of {Readable.Count(all, noun)}.</p>""");

    private static Markup Row(string key, Point point, Axis axis)
    {
        var figure = point.Figure;
        var bar = axis.Span("bar", 0, figure.Value);
        var interval = axis.Span("interval", figure.Low, figure.High);
        var truth = double.IsNaN(point.Truth) ? Markup.Empty : axis.Span("truth", point.Truth, point.Truth);
        var marks = figure.HasValue ? Markup.Of($"{bar}{interval}") : Markup.Empty;
        var track = Markup.Of($"""<td class="track">{marks}{truth}</td>""");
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
