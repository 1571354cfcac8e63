using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The releases that a page shows, by metric. Not thread-safe.</summary>
internal sealed class Board(PipelineDefinition pipeline)
{
    private readonly Dictionary<string, MetricHistory> _histories =
        pipeline.Metrics.ToDictionary(metric => metric.Name, metric => new MetricHistory(metric));

    public PipelineDefinition Pipeline => pipeline;

    /// <summary>One for each metric, in the pipeline's order.</summary>
    public IEnumerable<MetricHistory> Histories => pipeline.Metrics.Select(metric => _histories[metric.Name]);

    /// <summary>The part of the budget that metrics no longer in the pipeline have spent.</summary>
    public double RetiredShare { get; set; }

    /// <summary>Takes releases in any order, and any number of times. Those of other metrics are ignored.</summary>
    public void Add(Series series, Point point) => _histories.GetValueOrDefault(series.Metric)?.Add(series, point);
}
