using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Web.Formatting;
using RxPrivacy.Worker.Formatting;
using static System.FormattableString;
using static RxPrivacy.Web.Formatting.Readable;

namespace RxPrivacy.Worker.Plan;

/// <summary>What <c>plan</c> prints for people: the guarantee, a row for each metric, and notes.</summary>
internal sealed class PlanTable(Forecasts forecasts, IReadOnlyList<Prospect>? changes)
{
    private readonly PipelineDefinition _pipeline = forecasts.Pipeline;

    private string Confidence => Percent(_pipeline.Spec.Confidence);

    public void WriteTo(TextWriter output)
    {
        WriteHeading(output);
        output.WriteLine();
        Table().WriteTo(output);
        output.WriteLine();
        foreach (var (metric, forecast) in forecasts.Metrics)
            WriteNotes(output, metric, forecast);

        output.WriteLine();
        WriteLegend(output);
        if (changes is null)
            return;

        output.WriteLine();
        output.WriteLine("If the worker were restarted now, with this file and its stored state:");
        foreach (var change in changes)
            output.WriteLine($"  {change.Text}");
    }

    // A long total has one figure in the worker, and another in replay.
    private static string? NoteOnRestarts(Forecast forecast)
    {
        var plan = forecast.Plan;
        if (forecast.StdDevOfPlainTree is { } plain)
        {
            return plan.IsLongTotal
                ? $"has this error in replay. The worker stores it, and so draws no noise ahead: std dev {Number(plain)}"
                : $"has a plain tree for a while after a restart, whose std dev is {Number(plain)}";
        }

        if (!plan.IsLongTotal || !plan.Pipeline.IsStored)
            return null;

        var inReplay = MetricPlan.Create(plan.Pipeline with { IsStored = false }, plan.Spec);
        return inReplay.DrawsAhead
            ? $"has this error in the worker. In replay it draws noise ahead: std dev {Number(inReplay.Forecast.StdDev)}"
            : null;
    }

    private void WriteHeading(TextWriter output)
    {
        var spec = _pipeline.Spec;
        var budget = Invariant($"epsilon {spec.Epsilon}, delta {spec.Delta:0.######e0;;0}");
        var zone = spec.UsesCalendar ? $", by the calendar of {_pipeline.Grid.Days.Zone.Id}" : "";
        output.WriteLine($"{_pipeline.Name}: {budget}, a release every {Durations.Format(_pipeline.Tick)}{zone}.");
        var advice = spec.MaxEventsPerUser is null ? " To protect people, set \"user\"." : "";
        output.WriteLine(Guarantee.Describe(spec) + advice);
    }

    private TextTable Table()
    {
        var wanted = forecasts.WantedError is { } error ? $"±{Number(error)}" : "half the error";
        var table = new TextTable(textColumns: 3);
        table.Add(
            "metric", "kind", "decay",
            "share", "epsilon", "std dev", $"error ({Confidence})", "lower bound", $"total epsilon for {wanted}");
        foreach (var (metric, forecast) in forecasts.Metrics)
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
                Number(forecasts.EpsilonNeeded(forecast) ?? double.NaN));
            foreach (var (window, stdDev) in metric.WindowNames.Zip(forecast.StdDevs))
                table.Add("", "", $"  {window}", "", "", Number(stdDev) + per);
        }

        return table;
    }

    private void WriteNotes(TextWriter output, MetricDefinition definition, Forecast forecast)
    {
        var metric = definition.Name;
        output.WriteLine($"{metric}: {forecast.Method.TrimEnd('.')}.");
        if (NoteOnRestarts(forecast) is { } restarts)
            output.WriteLine($"{metric} {restarts}.");

        if (definition.Spec.Groups is { } groups)
        {
            var which = groups.IsSelected ? "each group that is selected" : $"each of its {Count(groups.Count, "group")}";
            output.WriteLine($"{metric} is by {string.Join(" and ", definition.GroupFields)}, and has this error in {which}.");
        }

        if (Guarantee.LimitsOf(forecast.Plan) is { } limits)
            output.WriteLine($"{metric} takes from each user {limits}.");

        if (forecast.SelectionThreshold is { } threshold)
        {
            var units = _pipeline.UserField is null ? "events" : "users";
            var selected = definition.Spec.SelectsKeys ? "key" : "group";
            output.WriteLine($"{metric} gives a {selected} an even chance of being shown at {Number(threshold)} {units}.");
        }

        if (forecast.StdDevWithoutDelta is { } better)
        {
            var gain = $"std dev {Number(better)} in place of {Number(forecast.StdDev)}";
            output.WriteLine($"{metric} would be more accurate with delta = 0: {gain}.");
        }
    }

    private void WriteLegend(TextWriter output)
    {
        output.WriteLine(
            $"error: {Confidence} of releases are this close to the true value, for each group and key. "
            + "Clamping and the cap add to it: see replay --evaluate.");
        output.WriteLine("lower bound: the error that no private mechanism can stay below, by the paper's packing argument.");
        if (forecasts.Metrics.Any(entry => entry.Forecast.ShrinksWithCount))
        {
            output.WriteLine(
                "/n: divide by the number of events under the metric's decay. For quantiles, that gives the error in rank.");
        }

        if (_pipeline.Spec.Delta > 0)
            output.WriteLine("With delta above 0 it is the shares that add up, and not the metrics' epsilons.");

        var unspent = _pipeline.MetricSpecs.Aggregate(Fraction.One, (left, metric) => left - metric.Share);
        if (unspent > 0)
            output.WriteLine($"{Percent(unspent.ToDouble())} of the budget is unspent.");
    }
}
