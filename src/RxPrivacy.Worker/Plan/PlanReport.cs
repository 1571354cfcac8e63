using System.Text.Json;
using System.Text.Json.Serialization;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Specs;
using RxPrivacy.Worker.Formatting;
using static RxPrivacy.Worker.Formatting.TextTable;

namespace RxPrivacy.Worker.Plan;

/// <summary>What <c>plan</c> prints. It comes from the settings alone, and so is public.</summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="wantedError">The half-width of interval to find ε for, or null for half of each metric's own.</param>
internal sealed class PlanReport(PipelineDefinition pipeline, double? wantedError)
{
    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull };

    private readonly List<(MetricDefinition Metric, Forecast Forecast)> _metrics = ForecastsOf(pipeline);
    private readonly Dictionary<Forecast, double?> _epsilonsNeeded = [];

    public void WriteJson(TextWriter output) => output.WriteLine(JsonSerializer.Serialize(
        new
        {
            pipeline.Spec.Epsilon,
            pipeline.Spec.Delta,
            pipeline.Spec.Confidence,
            Metrics =
                from entry in _metrics
                let forecast = entry.Forecast
                select new
                {
                    entry.Metric.Name,
                    Kind = entry.Metric.KindName,
                    Share = entry.Metric.Spec.Share.ToDouble(),
                    forecast.Epsilon,
                    Delta = pipeline.Spec.Delta > 0 ? forecast.Delta : (double?)null,
                    forecast.Rho,
                    forecast.Sensitivity,
                    forecast.StdDev,
                    forecast.Margin,
                    ShrinksWithCount = forecast.ShrinksWithCount ? true : (bool?)null,
                    Windows = entry.Metric.WindowNames.Count > 0 ? entry.Metric.WindowNames.Zip(forecast.StdDevs, (window, stdDev) => new { window, stdDev }) : null,
                    forecast.LowerBound,
                    forecast.StdDevWithoutDelta,
                    forecast.SelectionThreshold,
                    EpsilonForError = wantedError is null ? null : EpsilonNeeded(forecast),
                    forecast.Method,
                    Levels = forecast.Levels.Count > 0 ? forecast.Levels.Select(level => new { level.Span, level.Epsilon }) : null,
                },
        },
        Json));

    public void WriteTable(TextWriter output)
    {
        var spec = pipeline.Spec;
        var (confidence, target) = (Percent(spec.Confidence), wantedError is { } error ? $"±{Number(error)}" : "half the error");
        output.WriteLine(FormattableString.Invariant($"{pipeline.Name}: epsilon {spec.Epsilon}, delta {spec.Delta:0.######e0;;0}, a release every {Durations.Format(pipeline.Tick)}."));
        output.WriteLine(Guarantee.Describe(spec) + (spec.MaxEventsPerUser is null ? " To protect people, set \"user\"." : ""));
        output.WriteLine();

        var table = new TextTable(textColumns: 3);
        table.Add("metric", "kind", "decay", "share", "epsilon", "std dev", $"error ({confidence})", "lower bound", $"total epsilon for {target}");
        foreach (var (metric, forecast) in _metrics)
        {
            var per = forecast.ShrinksWithCount ? "/n" : "";
            table.Add(
                metric.Name,
                metric.KindName,
                metric.DecayName,
                Percent(Math.Round(metric.Spec.Share.ToDouble(), 3)),
                Number(forecast.Epsilon),
                Number(forecast.StdDev) + per,
                $"±{Number(forecast.Margin)}{per}",
                forecast.LowerBound is { } bound ? $"±{Number(bound)}" : "-",
                Number(EpsilonNeeded(forecast) ?? double.NaN));
            foreach (var (window, stdDev) in metric.WindowNames.Zip(forecast.StdDevs))
                table.Add("", "", $"  {window}", "", "", Number(stdDev) + per);
        }

        table.WriteTo(output);
        output.WriteLine();
        foreach (var note in Notes(confidence))
            output.WriteLine(note);
    }

    // Metrics that differ only in their names, fields, conditions and the spelling of their keys share one forecast.
    private static List<(MetricDefinition, Forecast)> ForecastsOf(PipelineDefinition pipeline)
    {
        Dictionary<string, Forecast> known = [];
        List<(MetricDefinition, Forecast)> forecasts = [];
        foreach (var (metric, plan) in pipeline.Metrics.Zip(pipeline.Plan()))
        {
            var settings = FixedSettings.Of(metric.Spec with { Identity = new Dictionary<string, string>() });
            var measurement = JsonSerializer.Serialize(new { settings, metric.Spec.Ranks });
            known.TryAdd(measurement, plan.Forecast);
            forecasts.Add((metric, known[measurement]));
        }

        return forecasts;
    }

    // The search plans the metric anew for each ε that it tries.
    private double? EpsilonNeeded(Forecast forecast)
    {
        if (!_epsilonsNeeded.TryGetValue(forecast, out var epsilon))
            _epsilonsNeeded[forecast] = epsilon = forecast.EpsilonFor(wantedError ?? forecast.Margin / 2);

        return epsilon;
    }

    private IEnumerable<string> Notes(string confidence)
    {
        foreach (var (metric, forecast) in _metrics)
        {
            yield return $"{metric.Name}: {forecast.Method.TrimEnd('.')}.";
            if (forecast.SelectionThreshold is { } threshold)
                yield return $"{metric.Name} gives a key an even chance of being shown at {Number(threshold)} {(pipeline.UserField is null ? "events" : "users")}.";
            if (forecast.StdDevWithoutDelta is { } better)
                yield return $"{metric.Name} would be more accurate with delta = 0: std dev {Number(better)} in place of {Number(forecast.StdDev)}.";
        }

        yield return "";
        yield return $"error: {confidence} of releases are this close to the true value, for each key of a histogram. Clamping and the cap add to it: see replay --evaluate.";
        yield return "lower bound: the error that no private mechanism can stay below, by the paper's packing argument.";
        if (_metrics.Any(entry => entry.Forecast.ShrinksWithCount))
            yield return "/n: divide by the number of events under the metric's decay. For quantiles, that gives the error in rank.";
        if (pipeline.Spec.Delta > 0)
            yield return "With delta above 0 it is the shares that add up, and not the metrics' epsilons.";

        var unspent = pipeline.MetricSpecs.Aggregate(Fraction.One, (left, metric) => left - metric.Share);
        if (unspent > 0)
            yield return $"{Percent(unspent.ToDouble())} of the budget is unspent.";
    }
}
