using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Worker.Plan;

/// <summary>What <c>plan --json</c> prints: one object that shows how the budget is spent. Nulls are left out.</summary>
internal sealed class PlanJson(Forecasts forecasts, IReadOnlyList<Prospect>? changes)
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase) },
    };

    public void WriteTo(TextWriter output)
    {
        var spec = forecasts.Pipeline.Spec;
        var metrics = forecasts.Metrics.Select(entry => Describe(entry.Metric, entry.Forecast));
        var plan = new { spec.Epsilon, spec.Delta, spec.Confidence, metrics, changes };
        output.WriteLine(JsonSerializer.Serialize(plan, Options));
    }

    // The limits that are enforced. A count of users may have none.
    private static object CapOf(MetricPlan plan)
    {
        var limits = plan.UserLimits;
        return new
        {
            MaxEvents = IfAny(limits.Events),
            MaxPerKey = limits.HasCells ? IfAny(limits.PerCell) : null,
            MaxKeys = limits.HasCells ? IfAny(limits.Cells) : null,
            plan.Spec.Cap.MaxTotal,
        };

        static int? IfAny(int limit) => limit == UserLimits.NoLimit ? null : limit;
    }

    private object Describe(MetricDefinition metric, Forecast forecast)
    {
        var windows = metric.WindowNames.Zip(forecast.StdDevs, (window, stdDev) => new { window, stdDev });
        var levels = forecast.Levels.Select(level => new { level.Span, level.Epsilon });
        return new
        {
            metric.Name,
            Kind = metric.KindName,
            By = metric.GroupFields.Count > 0 ? metric.GroupFields : null,
            Groups = metric.Spec.Groups is { IsSelected: false } groups ? groups.Count : (int?)null,
            Cap = forecasts.Pipeline.UserField is null ? null : CapOf(forecast.Plan),
            metric.Spec.MinUsers,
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
            forecast.StdDevOfPlainTree,
            forecast.SelectionThreshold,
            EpsilonForError = forecasts.WantedError is null ? null : forecasts.EpsilonNeeded(forecast),
            forecast.Method,
            Levels = forecast.Levels.Count > 0 ? levels : null,
        };
    }
}
