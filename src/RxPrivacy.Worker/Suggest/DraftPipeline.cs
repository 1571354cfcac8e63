using System.Globalization;
using Microsoft.Extensions.Configuration;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Planning;

namespace RxPrivacy.Worker.Suggest;

/// <summary>A pipeline that may lack bounds and a cap. In all else it is checked as a whole one is.</summary>
internal sealed class DraftPipeline
{
    private readonly IConfiguration _settings;
    private readonly List<BoundsGap> _bounds = [];

    /// <param name="settings">The file's settings with the environment's. Placeholders are written into them.</param>
    public DraftPipeline(IConfiguration settings)
    {
        _settings = settings;
        var root = new Setting(settings, "");
        if (root["user"].Exists && !root["user"].IsScalar)
            MaxEvents = StandIn(root["user"]["maxEvents"], 1);

        foreach (var (index, metric) in root["metrics"].Items().Index())
            StandInForBounds(metric, index);

        // What plan would refuse is refused now, before any budget is spent on it.
        var pipeline = PipelineDefinition.From(settings);
        Plans = pipeline.Plan(TimeProvider.System.GetUtcNow().UtcDateTime);
        Pipeline = WithoutPlaceholders(pipeline);
    }

    /// <summary>The pipeline, for reading events. A missing bound is infinite, and a missing cap is 1.</summary>
    public PipelineDefinition Pipeline { get; }

    /// <summary>The plan of each metric, with the placeholders.</summary>
    public IReadOnlyList<MetricPlan> Plans { get; }

    /// <summary><c>user.maxEvents</c>, if that is missing.</summary>
    public Gap? MaxEvents { get; }

    public IReadOnlyList<BoundsGap> Bounds => _bounds;

    public IEnumerable<Gap> Gaps => _bounds.SelectMany(metric => metric.Gaps).Prepend(MaxEvents).OfType<Gap>();

    private void StandInForBounds(Setting metric, int index)
    {
        if (!metric["value"].Exists)
            return;

        // Any pair in the right order will do, so long as it is positive wherever a log scale could be.
        var statedMax = metric["max"].Number();
        var min = metric["min"].Number() ?? Below(statedMax ?? 2);
        var max = statedMax ?? Above(min);
        var gap = new BoundsGap(index, StandIn(metric["min"], min), StandIn(metric["max"], max));
        if (gap.Gaps.Any())
            _bounds.Add(gap);

        static double Below(double number) => number > 0 ? number / 2 : (2 * number) - 1;
        static double Above(double number) => number < 0 ? number / 2 : (2 * number) + 1;
    }

    private Gap? StandIn(Setting setting, double placeholder)
    {
        if (setting.Exists)
            return null;

        var gap = new Gap(setting.Path);
        _settings[ConfigurationPath.Combine(gap.Steps)] = placeholder.ToString(CultureInfo.InvariantCulture);
        return gap;
    }

    // Otherwise the account of the input would count values as lying outside a placeholder.
    private PipelineDefinition WithoutPlaceholders(PipelineDefinition pipeline)
    {
        var metrics = pipeline.Metrics.ToArray();
        foreach (var gap in _bounds)
        {
            var metric = metrics[gap.Metric];
            var stated = metric.Spec.Bounds.GetValueOrDefault();
            var min = gap.Min is null ? stated.Min : double.NegativeInfinity;
            var max = gap.Max is null ? stated.Max : double.PositiveInfinity;
            metrics[gap.Metric] = metric with { Spec = metric.Spec with { Bounds = (min, max) } };
        }

        return pipeline with { Metrics = metrics };
    }
}
