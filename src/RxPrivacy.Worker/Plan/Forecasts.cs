using System.Text.Json;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Budget;

namespace RxPrivacy.Worker.Plan;

/// <summary>The error to expect from each metric of a pipeline. It comes from the settings alone, and so is public.</summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="wantedError">The half-width of interval to find ε for, or null for half of each metric's own.</param>
internal sealed class Forecasts(PipelineDefinition pipeline, double? wantedError)
{
    private readonly Dictionary<Forecast, double?> _epsilonsNeeded = [];

    public PipelineDefinition Pipeline => pipeline;

    public double? WantedError => wantedError;

    public IReadOnlyList<(MetricDefinition Metric, Forecast Forecast)> Metrics { get; } = ForecastsOf(pipeline);

    /// <summary>The pipeline's ε at which a metric would have the wanted error, or null if none is found.</summary>
    public double? EpsilonNeeded(Forecast forecast)
    {
        // The search plans the metric anew for each ε that it tries, so its answer is kept.
        if (!_epsilonsNeeded.TryGetValue(forecast, out var epsilon))
        {
            // Noise so small that it is nearly always 0 leaves no error to halve.
            var margin = wantedError ?? forecast.Margin / 2;
            epsilon = margin > 0 ? forecast.EpsilonFor(margin) : null;
            _epsilonsNeeded[forecast] = epsilon;
        }

        return epsilon;
    }

    // Metrics that differ only in their names, fields, conditions and the spelling of their keys share one forecast.
    private static List<(MetricDefinition, Forecast)> ForecastsOf(PipelineDefinition pipeline)
    {
        Dictionary<string, Forecast> known = [];
        List<(MetricDefinition, Forecast)> forecasts = [];

        // A file with topics is for the worker, which stores its state.
        var asRun = pipeline with { Spec = pipeline.Spec with { IsStored = pipeline.Kafka is not null } };
        foreach (var (metric, plan) in pipeline.Metrics.Zip(asRun.Plan(TimeProvider.System.GetUtcNow().UtcDateTime)))
        {
            var settings = FixedSettings.Of(metric.Spec with { Identity = new Dictionary<string, string>() });
            var measurement = JsonSerializer.Serialize(new { settings, metric.Spec.Ranks });
            known.TryAdd(measurement, plan.Forecast);
            forecasts.Add((metric, known[measurement]));
        }

        return forecasts;
    }
}
