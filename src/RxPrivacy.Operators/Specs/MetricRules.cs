using RxPrivacy.Guards;
using RxPrivacy.Numerics;

namespace RxPrivacy.Specs;

/// <summary>Which settings of a metric go together. A wrong one is refused by name.</summary>
internal static class MetricRules
{
    private static readonly Fraction LeastShare = new(1, 1_000_000_000);

    public static void Validate(PipelineSpec pipeline, MetricSpec metric)
    {
        pipeline.Validate();
        Require.That(metric.Share >= LeastShare && metric.Share <= 1, "share", "share must be above 0 and at most 1.");

        var canCount = metric.Kind is MetricKind.Count or MetricKind.Histogram or MetricKind.Distinct or MetricKind.FirstSeen;
        Require.That(
            metric.Bounds is not null || canCount,
            "min",
            "min and max are needed. They must come from what is publicly known, never from the data.");
        Require.That(metric.Top is null or >= 1, "top", "top must be at least 1.");
        Require.That(
            metric.HolisticSensitivity is >= 1 and <= 1_000_000, "sensitivity", "sensitivity must be between 1 and 1,000,000.");

        Require.That(
            metric.Decay.StartsAgain is null || pipeline.Timeline is not null,
            "decay",
            "With one step per event there is no calendar by which a total could start again.");

        if (metric.Kind == MetricKind.Distinct)
            ValidateDistinct(metric.Decay.Kind);

        if (metric.Kind == MetricKind.Histogram)
            ValidateKeys(metric.KeyCount, pipeline.Delta);

        if (metric.Kind == MetricKind.Quantiles)
            ValidateQuantiles(metric.Ranks, metric.Resolution);

        Require.That(
            !metric.IsLogScale || metric.Bounds?.Min >= 1e-100,
            "min",
            "On a log scale min must be above 0. Take the least value that you care to tell from 0, such as 1 ms.");
        PeopleRules.Validate(pipeline, metric);
    }

    private static void ValidateDistinct(DecayKind decay)
    {
        var setting = decay switch
        {
            DecayKind.Exponential => "halfLife",
            DecayKind.Polynomial => "polynomial",
            _ => "decay",
        };
        Require.That(
            decay is DecayKind.None or DecayKind.Window,
            setting,
            "A distinct count takes a window or no decay. " +
            "To let each item fade from its first appearance, count it as first seen.");
    }

    private static void ValidateKeys(int? listed, double delta)
    {
        Require.That(listed is null or (>= 1 and <= Limits.Keys), "keys", $"keys must list between 1 and {Limits.Keys} keys.");
        Require.That(
            listed is not null || delta > 0,
            "keys",
            "Keys that are not listed need delta above 0: " +
            "showing a key that only one person produced is a leak that no epsilon covers. List the keys, or set delta.");
    }

    private static void ValidateQuantiles(IReadOnlyList<double> ranks, int resolution)
    {
        Require.That(
            ranks.Count is >= 1 and <= Limits.Views,
            "ranks",
            $"ranks must list between 1 and {Limits.Views} ranks, such as [0.5, 0.95].");
        Require.That(ranks.All(rank => rank is > 0 and < 1), "ranks", "Each of ranks must be above 0 and below 1.");
        Require.That(ranks.Distinct().Count() == ranks.Count, "ranks", "ranks holds the same rank twice.");
        Require.That(resolution is >= 1 and <= 10_000, "resolution", "resolution must be between 1 and 10,000.");
    }
}
