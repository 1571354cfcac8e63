using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Planning;
using RxPrivacy.Specs;

namespace RxPrivacy.Web.Formatting;

/// <summary>Puts a pipeline's privacy guarantee, and the limits that it rests on, into words.</summary>
internal static class Guarantee
{
    /// <summary>What is protected, in a sentence.</summary>
    public static string Describe(PipelineSpec spec)
    {
        if (spec.MaxEventsPerUser is not { } cap)
            return "Protected: each single event.";

        var span = spec.CapPeriod switch
        {
            { Unit: { } unit } => $"in each {unit.Name()}",
            { } period => $"in each period of {Durations.Format(period)}",
            null => "for ever",
        };
        return $"Protected: all of a user's events {span}. A metric counts the first {Readable.Count(cap, "event")} that it "
            + "can use, unless it has limits of its own.";
    }

    /// <summary>What a metric takes from one user, in a few words; null if that is just the pipeline's cap.</summary>
    public static string? LimitsOf(MetricPlan plan)
    {
        var limits = plan.UserLimits;
        var metric = plan.Spec;
        if (limits.LimitEvents && !metric.Cap.IsStated)
            return null;

        var cell = metric.Kind == MetricKind.Histogram ? "key" : "group";
        string?[] parts =
        [
            limits.LimitEvents ? Readable.Count(limits.Events, "event") : "all events",
            limits.LimitNumberOfCells ? $"in at most {Readable.Count(limits.Cells, cell)}" : null,
            limits.LimitEachCell ? $"at most {Readable.Number(limits.PerCell)} for each {cell}" : null,
            metric.Cap.MaxTotal is { } total ? $"up to a total of {Readable.Number(total)}" : null,
        ];
        return string.Join(", ", parts.OfType<string>());
    }
}
