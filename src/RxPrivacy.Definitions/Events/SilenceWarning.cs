using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Events;

/// <summary>Words the warning that releases are noise alone because no event counted, with the likely cause.</summary>
internal sealed class SilenceWarning(RejectionCounts rejections)
{
    private readonly List<Rejection> _commonestFirst = [.. rejections.All.OrderByDescending(rejection => rejection.Count)];

    // With no event usable, only times and rows can have been remarked on.
    private string Remarks => string.Concat(rejections.Remarks.Select(remark => $" Note that {remark.Meaning}."));

    /// <summary>The warning for a pipeline that has had no usable event at all.</summary>
    public string ForPipeline() => _commonestFirst is [var commonest, ..]
        ? $"No event was usable, so the releases are noise alone. The commonest cause: {commonest.Cause.Describe()}."
            + $"{AdviceFor(commonest.Cause)}{Remarks}"
        : "The input was empty, so the releases are noise alone. Check that it is the right file or topic.";

    /// <summary>The warning for those of the metrics that have taken no event; null if there are none.</summary>
    public string? ForMetrics(IEnumerable<MetricReader> metrics) =>
        Joined(metrics.Where(metric => !metric.AnyTaken).Select(ForMetric));

    /// <summary>The same for metrics in C#.</summary>
    public static string? ForQueries(IEnumerable<QueryReader> queries) => Joined(queries
        .Where(query => !query.AnyTaken)
        .Select(query => Warning(query.Name, query.LastFault ?? "no event passes its Where and its predicate")));

    // 2024050113 is an epoch in 2034, and a spreadsheet's day under epochDays lies in 2094.
    private static string AdviceFor(RejectionCause cause) => cause is RejectionCause.BeforeStart or RejectionCause.AfterEnd
        ? " Check start and end and, if the times are numbers, input.timeFormat."
        : "";

    private static string? Joined(IEnumerable<string> warnings) => string.Join(' ', warnings) is { Length: > 0 } all ? all : null;

    private static string Warning(string metric, string cause) =>
        $"No event counted toward the metric \"{metric}\", so its releases are noise alone. The likely cause: {cause}.";

    // Until an event passes a metric's conditions, only their fields are read. After that, one of the others is to blame.
    private static bool CouldSilence(Rejection rejection, MetricReader reader)
    {
        var metric = reader.Metric;
        if (rejection.Field is not { } field)
            return false;

        // Only a metric that has looked a key up in its own list can have missed it there.
        var hasLookedUpKeys = reader.AnyPassed && metric.Keys.Count > 0;
        if (rejection.Cause == RejectionCause.UnlistedKey && !hasLookedUpKeys)
            return false;

        if (rejection.Cause == RejectionCause.UnlistedGroup)
            return reader.AnyPassed && metric.GroupFields.Contains(field);

        return reader.AnyPassed
            ? field == metric.KeyField || field == metric.ValueField || metric.GroupFields.Contains(field)
            : metric.Where.Any(condition => condition.Field == field);
    }

    private string ForMetric(MetricReader reader)
    {
        List<string> causes = [];
        var fault = _commonestFirst.Find(rejection => CouldSilence(rejection, reader));
        if (fault.Field is not null)
            causes.Add($"the field \"{fault.Field}\" is {fault.Cause.Describe()}");
        if (!reader.AnyPassed)
            causes.Add("no event meets its \"where\" (case matters)");

        return Warning(reader.Metric.Name, string.Join(", or ", causes));
    }
}
