using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Dashboard;

/// <summary>One release, to be drawn. With too little data its numbers are NaN.</summary>
/// <param name="Time">The end of its tick.</param>
/// <param name="Figure">The release.</param>
/// <param name="Truth">The exact value, under <c>replay --evaluate</c> alone.</param>
internal readonly record struct Point(DateTime Time, Figure Figure, double Truth = double.NaN);

/// <summary>The releases that a page shows: the latest ticks of each series, and the last one of each histogram. Not thread-safe.</summary>
internal sealed class Board(PipelineDefinition pipeline)
{
    public const int MostPoints = 1000;

    private readonly Dictionary<string, Panel> _panels = pipeline.Metrics.ToDictionary(metric => metric.Name, metric => new Panel(metric));

    public PipelineDefinition Pipeline => pipeline;

    public IEnumerable<Panel> Panels => pipeline.Metrics.Select(metric => _panels[metric.Name]);

    /// <summary>The part of the budget that metrics no longer in the pipeline have spent.</summary>
    public double Retired { get; set; }

    /// <summary>Takes releases in any order, and any number of times.</summary>
    public void Add(Series series, Point point) => _panels.GetValueOrDefault(series.Metric)?.Add(series, point);

    /// <summary>One metric's releases.</summary>
    internal sealed class Panel(MetricDefinition metric)
    {
        private readonly Dictionary<Series, SortedList<DateTime, Point>> _lines = [];
        private readonly Dictionary<Series, Point> _bars = [];

        public MetricDefinition Metric => metric;

        /// <summary>The end of the latest tick, or null before the first release.</summary>
        public DateTime? Time { get; private set; }

        public bool IsHistogram => metric.Spec.Kind == MetricKind.Histogram;

        /// <summary>The series of any kind but a histogram, by window and rank.</summary>
        public IEnumerable<(Series Series, IList<Point> Points)> Lines => InOrder(_lines.Keys).Select(series => (series, _lines[series].Values));

        /// <summary>The latest release of each series, by window, rank and key.</summary>
        public IEnumerable<(Series Series, Point Point)> Latest => IsHistogram
            ? InOrder(_bars.Keys).Select(series => (series, _bars[series]))
            : Lines.Select(line => (line.Series, line.Points[^1]));

        public void Add(Series series, Point point)
        {
            if (!(Time >= point.Time))
            {
                Time = point.Time;
                _bars.Clear();
            }

            if (IsHistogram)
            {
                if (Time == point.Time)
                    _bars[series] = point;
                return;
            }

            if (!_lines.TryGetValue(series, out var points))
                _lines[series] = points = [];
            points[point.Time] = point;
            if (points.Count > MostPoints)
                points.RemoveAt(0);
        }

        private IEnumerable<Series> InOrder(IEnumerable<Series> all) => all
            .OrderBy(series => metric.WindowNames.TakeWhile(name => name != series.Window).Count())
            .ThenBy(series => series.Rank)
            .ThenBy(series => series.Key, StringComparer.Ordinal);
    }
}
