using RxPrivacy.Guards;

namespace RxPrivacy.Specs;

/// <summary>Which groups, caps and least numbers of users a metric can have. A wrong one is refused by name.</summary>
internal static class PeopleRules
{
    public static void Validate(PipelineSpec pipeline, MetricSpec metric)
    {
        if (metric.Groups is { } groups)
            ValidateGroups(groups, metric.KeyCount, pipeline.Delta);

        var hasUser = pipeline.MaxEventsPerUser is not null;
        if (metric.Cap.IsStated)
            ValidateCap(metric, hasUser);

        if (metric.MinUsers is { } least)
            ValidateMinUsers(least, metric, hasUser);
    }

    private static void ValidateGroups(Grouping groups, int? keys, double delta)
    {
        var fieldsFit = groups.Fields is >= 1 and <= Limits.GroupFields;
        Require.That(fieldsFit, "by", $"A metric can be broken down by at most {Limits.GroupFields} fields.");
        Require.That(groups.Count >= 1, "groups", "groups must list at least one value for each field.");
        Require.That(
            (long)groups.Count * (keys ?? 1) <= Limits.Keys,
            "groups",
            $"A metric can list at most {Limits.Keys} groups, counting every combination of values and each key in each.");
        Require.That(
            !groups.IsSelected || delta > 0,
            "groups",
            "Groups that are not listed need delta above 0: " +
            "showing a group that only one person produced is a leak that no epsilon covers. List the groups, or set delta.");
    }

    private static void ValidateCap(MetricSpec metric, bool hasUser)
    {
        var cap = metric.Cap;
        Require.That(hasUser, "cap", "A metric's cap limits each user, and the pipeline has none. Say whose each event is.");
        RequireCount(cap.MaxEvents, "maxEvents");
        RequireCount(cap.MaxPerKey, "maxPerKey");
        RequireCount(cap.MaxKeys, "maxKeys");

        const string NoCells = "limits groups or a histogram's keys, and this metric has neither. Use maxEvents.";
        Require.That(metric.HasCells || cap.MaxPerKey is null, "maxPerKey", $"maxPerKey {NoCells}");
        Require.That(metric.HasCells || cap.MaxKeys is null, "maxKeys", $"maxKeys {NoCells}");
        if (cap.MaxTotal is not { } total)
            return;

        Require.That(total > 0 && double.IsFinite(total), "maxTotal", "maxTotal must be a finite number above 0.");
        Require.That(
            metric.Kind is MetricKind.Count or MetricKind.Sum or MetricKind.Histogram,
            "maxTotal",
            "maxTotal is for counts, sums and histograms: events of value 0 use none of it, and yet move any other kind. " +
            "Use maxEvents.");
    }

    private static void ValidateMinUsers(int least, MetricSpec metric, bool hasUser)
    {
        RequireCount(least, "minUsers");
        Require.That(hasUser, "minUsers", "minUsers counts users, and the pipeline has none. Say whose each event is.");
        Require.That(
            metric.Selects,
            "minUsers",
            "minUsers is for keys or groups that are selected privately. Listed ones are always released.");
    }

    private static void RequireCount(int? count, string setting) => Require.That(
        count is null or (>= 1 and <= Limits.EventsPerUser), setting, $"{setting} must be between 1 and {Limits.EventsPerUser}.");
}
