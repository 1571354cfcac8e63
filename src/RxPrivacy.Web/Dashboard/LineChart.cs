using System.Globalization;
using System.Text.RegularExpressions;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using RxPrivacy.Calendars;

namespace RxPrivacy.Web.Dashboard;

/// <summary>Series over time with their interval bands, as SVG. It draws numbers only: no user's text goes into it.</summary>
internal static partial class LineChart
{
    /// <summary>As many as the style sheet has colours for.</summary>
    public const int MostSeries = 6;

    private const int Width = 440;
    private const int Height = 200;
    private const int LeastTicksShown = 4;
    private const byte BandOpacity = 64;

    // The style sheet's colours are numbered: first one for each series, and then these.
    private const byte TruthInk = MostSeries;
    private const byte GridInk = MostSeries + 1;

    public static Markup Of(IReadOnlyList<IList<Point>> lines, Timeline ticks)
    {
        var first = lines.Min(points => points[0].Time);
        var last = lines.Max(points => points[^1].Time);
        var model = new PlotModel
        {
            Culture = CultureInfo.InvariantCulture,
            PlotAreaBorderThickness = new(0),
            PlotMargins = new(left: 48, top: 0, right: 8, bottom: 14),
            DefaultFontSize = 12,
        };
        model.Axes.Add(TimeAxis(last - first, ticks.Tick.Length, ticks.Days.Zone));
        model.Axes.Add(ValueAxis());
        foreach (var (index, points) in lines.Index())
            Draw(model, points, Ink((byte)index));

        const string Description = "Released values over time, with their intervals";
        return Markup.Of($"""<svg viewBox="0 0 {Width} {Height}" role="img" aria-label="{Description}">{AfterSvgTag(model)}""");
    }

    // A stand-in for one of the style sheet's colours, which differ in light and dark. It is replaced in the finished SVG.
    private static OxyColor Ink(byte number) => OxyColor.FromRgb(1, 2, number);

    // The drawing and the closing tag. The exporter's own opening tag has a fixed size.
    private static Markup AfterSvgTag(PlotModel model)
    {
        var svg = SvgExporter.ExportToString(model, Width, Height, isDocument: false);
        var tagStart = svg.IndexOf("<svg", StringComparison.Ordinal);
        var tagEnd = svg.IndexOf('>', tagStart) + 1;
        var coloured = Inks().Replace(svg[tagEnd..], "var(--ink$1)");
        return Markup.Trusted(Clips().Replace(coloured, ""));
    }

    private static DateTimeAxis TimeAxis(TimeSpan range, TimeSpan tick, TimeZoneInfo zone) => new()
    {
        TimeZone = zone,
        Position = AxisPosition.Bottom,
        MinimumRange = LeastTicksShown * tick.TotalDays,
        IntervalLength = 80,
        TickStyle = TickStyle.None,
        StringFormat = TimeFormat(range + (LeastTicksShown * tick)),
    };

    private static string TimeFormat(TimeSpan range) => range.TotalHours switch
    {
        < 0.002 => "mm:ss.fff",
        < 0.2 => "HH:mm:ss",
        < 24 => "HH:mm",
        < 24 * 6 => "MMM d HH:mm",
        _ => "yyyy-MM-dd",
    };

    private static LinearAxis ValueAxis() => new()
    {
        Position = AxisPosition.Left,
        IntervalLength = 34,
        TickStyle = TickStyle.None,
        MinimumPadding = 0.06,
        MaximumPadding = 0.06,
        MajorGridlineStyle = LineStyle.Solid,
        MajorGridlineColor = Ink(GridInk),
        LabelFormatter = Label,
    };

    private static void Draw(PlotModel model, IList<Point> points, OxyColor ink)
    {
        foreach (var run in RunsWithValues(points))
        {
            var band = new AreaSeries { Fill = OxyColor.FromAColor(BandOpacity, ink), StrokeThickness = 0 };
            band.Points.AddRange(run.Select(point => At(point, point.Figure.Low)));
            band.Points2.AddRange(run.Select(point => At(point, point.Figure.High)));
            model.Series.Add(band);

            var marker = run.Count == 1 ? MarkerType.Circle : MarkerType.None;
            var line = new LineSeries { Color = ink, StrokeThickness = 1.5, MarkerType = marker, MarkerFill = ink };
            line.Points.AddRange(run.Select(point => At(point, point.Figure.Value)));
            model.Series.Add(line);
        }

        var truth = new LineSeries { Color = Ink(TruthInk), StrokeThickness = 1, LineStyle = LineStyle.Dash };
        truth.Points.AddRange(points.Select(point => At(point, point.Truth)));
        model.Series.Add(truth);
    }

    // Ticks with too little data leave a gap.
    private static IEnumerable<List<Point>> RunsWithValues(IList<Point> points)
    {
        List<List<Point>> runs = [[]];
        foreach (var point in points)
        {
            if (point.Figure.HasValue)
                runs[^1].Add(point);
            else
                runs.Add([]);
        }

        return runs.Where(run => run.Count > 0);
    }

    private static DataPoint At(Point point, double value) => new(DateTimeAxis.ToDouble(point.Time), value);

    private static string Label(double value) => Math.Abs(value) switch
    {
        >= 1e15 or (< 1e-4 and > 0) => value.ToString("0.##e0", CultureInfo.InvariantCulture),
        >= 1e9 => (value / 1e9).ToString("0.###G", CultureInfo.InvariantCulture),
        >= 1e6 => (value / 1e6).ToString("0.####M", CultureInfo.InvariantCulture),

        // Adding zero turns -0 into 0.
        _ => (value + 0.0).ToString("#,0.#####", CultureInfo.InvariantCulture),
    };

    [GeneratedRegex(@"rgb\(1,2,(\d)\)")]
    private static partial Regex Inks();

    // Nothing is drawn outside the axes, and the clips' ids would repeat from chart to chart.
    [GeneratedRegex(@"<defs>.*?</defs>| clip-path=""[^""]*""", RegexOptions.Singleline)]
    private static partial Regex Clips();
}
