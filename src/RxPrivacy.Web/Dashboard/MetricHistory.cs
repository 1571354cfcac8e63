using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;

namespace RxPrivacy.Web.Dashboard;

/// <summary>One metric's releases: the latest ticks of each series or, for a histogram, the last tick alone.</summary>
internal sealed class MetricHistory(MetricDefinition metric)
{
    /// <summary>The ticks that are kept of each series.</summary>
    public const int MostPoints = 1000;

    private readonly Dictionary<Series, SortedList<DateTime, Point>> _lines = [];
    private readonly Dictionary<Series, Point> _bars = [];

    public MetricDefinition Metric => metric;

    /// <summary>The end of the latest tick, or null before the first release.</summary>
    public DateTime? Time { get; private set; }

    public bool IsHistogram => metric.Spec.Kind == MetricKind.Histogram;

    /// <summary>The series of any kind but a histogram, by window and rank.</summary>
    public IEnumerable<(Series Series, IList<Point> Points)> Lines =>
        InOrder(_lines.Keys).Select(series => (series, _lines[series].Values));

    /// <summary>The latest release of each series, by window, rank and key.</summary>
    public IEnumerable<(Series Series, Point Point)> Latest => IsHistogram
        ? InOrder(_bars.Keys).Select(series => (series, _bars[series]))
        : Lines.Select(line => (line.Series, line.Points[^1]));

    public void Add(Series series, Point point)
    {
        if (Time is null || point.Time > Time)
        {
            Time = point.Time;
            _bars.Clear();
        }

        if (!IsHistogram)
            AddToLine(series, point);
        else if (point.Time == Time)
            _bars[series] = point;
    }

    private void AddToLine(Series series, Point point)
    {
        if (!_lines.TryGetValue(series, out var points))
        {
            points = [];
            _lines[series] = points;
        }

        points[point.Time] = point;
        if (points.Count > MostPoints)
            points.RemoveAt(0);
    }

    private IEnumerable<Series> InOrder(IEnumerable<Series> all) => all
        .OrderBy(series => PlaceOfWindow(series.Window))
        .ThenBy(series => series.Rank)
        .ThenBy(series => series.Key, StringComparer.Ordinal);

    // A window that the metric does not list comes last.
    private int PlaceOfWindow(string? window) => metric.WindowNames.TakeWhile(name => name != window).Count();
}
