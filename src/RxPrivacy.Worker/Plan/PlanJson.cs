using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Worker.Plan;

/// <summary>What <c>plan --json</c> prints: one object that shows how the budget is spent. Nulls are left out.</summary>
internal sealed class PlanJson(Forecasts forecasts)
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    };

    public void WriteTo(TextWriter output)
    {
        var spec = forecasts.Pipeline.Spec;
        var metrics = forecasts.Metrics.Select(entry => Describe(entry.Metric, entry.Forecast));
        var plan = new { spec.Epsilon, spec.Delta, spec.Confidence, metrics };
        output.WriteLine(JsonSerializer.Serialize(plan, Options));
    }

    private object Describe(MetricDefinition metric, Forecast forecast)
    {
        var windows = metric.WindowNames.Zip(forecast.StdDevs, (window, stdDev) => new { window, stdDev });
        var levels = forecast.Levels.Select(level => new { level.Span, level.Epsilon });
        return new
        {
            metric.Name,
            Kind = metric.KindName,
            Share = metric.Spec.Share.ToDouble(),
            forecast.Epsilon,
            Delta = forecasts.Pipeline.Spec.Delta > 0 ? forecast.Delta : (double?)null,
            forecast.Rho,
            forecast.Sensitivity,
            forecast.StdDev,
            forecast.Margin,
            ShrinksWithCount = forecast.ShrinksWithCount ? true : (bool?)null,
            Windows = metric.WindowNames.Count > 0 ? windows : null,
            forecast.LowerBound,
            forecast.StdDevWithoutDelta,
            forecast.SelectionThreshold,
            EpsilonForError = forecasts.WantedError is null ? null : forecasts.EpsilonNeeded(forecast),
            forecast.Method,
            Levels = forecast.Levels.Count > 0 ? levels : null,
        };
    }
}
