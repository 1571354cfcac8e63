using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;

namespace RxPrivacy.Web.Dashboard;

/// <summary>
/// One metric's releases: the latest ticks of each series, for lines. Of a histogram, and of a metric with too many groups for
/// lines, it keeps the last tick alone, for bars.
/// </summary>
internal sealed class MetricHistory(MetricDefinition metric)
{
    /// <summary>The ticks that are kept of each series.</summary>
    public const int MostPoints = 1000;

    private const int MostLinesOfGroups = 4 * LineChart.MostSeries;

    private readonly Dictionary<Series, SortedList<DateTime, Point>> _lines = [];
    private readonly Dictionary<Series, Point> _lastTick = [];

    public MetricDefinition Metric => metric;

    /// <summary>The end of the latest tick, or null before the first release.</summary>
    public DateTime? Time { get; private set; }

    public bool HasLines { get; private set; } = metric.Spec.Kind != MetricKind.Histogram;

    /// <summary>The series, by window, rank and group.</summary>
    public IEnumerable<(Series Series, IList<Point> Points)> Lines =>
        InOrder(_lines.Keys).Select(series => (series, _lines[series].Values));

    /// <summary>The latest release of each series, by window, rank, group and key.</summary>
    public IEnumerable<(Series Series, Point Point)> Latest => HasLines
        ? Lines.Select(line => (line.Series, line.Points[^1]))
        : InOrder(_lastTick.Keys).Select(series => (series, _lastTick[series]));

    public void Add(Series series, Point point)
    {
        if (Time is null || point.Time > Time)
        {
            Time = point.Time;
            _lastTick.Clear();
        }

        if (point.Time == Time)
            _lastTick[series] = point;

        if (HasLines)
            AddToLine(series, point);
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

        if (metric.Spec.Groups is not null && _lines.Count > MostLinesOfGroups)
        {
            HasLines = false;
            _lines.Clear();
        }
    }

    private IEnumerable<Series> InOrder(IEnumerable<Series> all) => all
        .OrderBy(series => PlaceOfWindow(series.Window))
        .ThenBy(series => series.Rank)
        .ThenBy(series => series.Group?.ToString(), StringComparer.Ordinal)
        .ThenBy(series => series.Key, StringComparer.Ordinal);

    // A window that the metric does not list comes last.
    private int PlaceOfWindow(string? window) => metric.WindowNames.TakeWhile(name => name != window).Count();
}
