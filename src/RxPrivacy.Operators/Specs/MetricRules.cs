using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;

namespace RxPrivacy.Specs;

/// <summary>Which settings go together, and which may not change while saved state is in use.</summary>
internal static class MetricRules
{
    private static readonly Fraction LeastShare = new(1, 1_000_000_000);

    public static void Validate(PipelineSpec pipeline, MetricSpec metric)
    {
        pipeline.Validate();
        Require.That(metric.Share >= LeastShare && metric.Share <= 1, "share", "share must be above 0 and at most 1.");
        Require.That(
            metric.Bounds is not null || metric.Kind is MetricKind.Count or MetricKind.Histogram or MetricKind.Distinct or MetricKind.FirstSeen,
            "min",
            "min and max are needed. They must come from what is publicly known, never from the data.");
        Require.That(metric.Top is null or >= 1, "top", "top must be at least 1.");
        Require.That(metric.HolisticSensitivity is >= 1 and <= 1_000_000, "sensitivity", "sensitivity must be between 1 and 1,000,000.");
        Require.That(
            metric.Kind != MetricKind.Distinct || metric.Decay.Kind is DecayKind.None or DecayKind.Window,
            metric.Decay.Kind switch { DecayKind.Exponential => "halfLife", DecayKind.Polynomial => "polynomial", _ => "decay" },
            "A distinct count takes a window or no decay. To let each item fade from its first appearance, count it as first seen.");
        if (metric.Kind == MetricKind.Histogram)
        {
            Require.That(metric.KeyCount is null or (>= 1 and <= Limits.Keys), "keys", $"keys must list between 1 and {Limits.Keys} keys.");
            Require.That(
                metric.KeyCount is not null || pipeline.Delta > 0,
                "keys",
                "Keys that are not listed need delta above 0: showing a key that only one person produced is a leak that no epsilon covers. List the keys, or set delta.");
        }

        if (metric.Kind == MetricKind.Quantiles)
        {
            Require.That(metric.Ranks.Count is >= 1 and <= Limits.Views, "ranks", $"ranks must list between 1 and {Limits.Views} ranks, such as [0.5, 0.95].");
            Require.That(metric.Ranks.All(rank => rank is > 0 and < 1), "ranks", "Each of ranks must be above 0 and below 1.");
            Require.That(metric.Ranks.Distinct().Count() == metric.Ranks.Count, "ranks", "ranks holds the same rank twice.");
            Require.That(metric.Resolution is >= 1 and <= 10_000, "resolution", "resolution must be between 1 and 10,000.");
        }
    }

    /// <summary>The settings that decide what is protected and how much. Saved state holds these texts, so they never change.</summary>
    public static Dictionary<string, string> Fixed(PipelineSpec pipeline) => new()
    {
        ["epsilon"] = Text(pipeline.Epsilon),
        ["delta"] = Text(pipeline.Delta),
        ["tick"] = Text(pipeline.Tick),
        ["user.maxEvents"] = Text(pipeline.MaxEventsPerUser),
        ["user.per"] = Text(pipeline.CapPeriod),
    };

    /// <summary>The settings that decide what a metric measures.</summary>
    public static Dictionary<string, string> Fixed(MetricSpec metric)
    {
        var decay = metric.Decay;
        string OfKind(DecayKind kind) => decay.Kind != kind ? "" : string.Join(' ', [.. decay.Durations.Select(d => Text(d)), .. decay.Steps.Select(s => Text(s)), Text(decay.Parameter)]);
        var settings = new Dictionary<string, string>
        {
            ["kind"] = metric.Kind.ToString() + (metric.AnyWindow ? ", any window" : ""),
            ["share"] = metric.Share.ToString(),
            ["window"] = OfKind(DecayKind.Window),
            ["halfLife"] = OfKind(DecayKind.Exponential),
            ["polynomial"] = OfKind(DecayKind.Polynomial),
            ["decay"] = decay.Kind == DecayKind.Custom ? Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes<double>(decay.Table))) : "",
            ["mechanism"] = metric.Mechanism.IsDyadic ? "dyadic" : "",
            ["beta"] = Text(metric.Mechanism.Beta),
            ["min"] = Text(metric.Bounds?.Min),
            ["max"] = Text(metric.Bounds?.Max),
            ["keys"] = Text(metric.KeyCount),
            ["key"] = metric.CountsUsers ? "users" : "",
            ["resolution"] = metric.Kind == MetricKind.Quantiles ? Text(metric.Resolution) : "",
            ["sensitivity"] = metric.Kind == MetricKind.Holistic ? Text(metric.HolisticSensitivity) : "",
        };
        foreach (var (setting, text) in metric.Identity)
            settings[setting] = $"{settings.GetValueOrDefault(setting)}|{text}";

        return settings;
    }

    /// <summary>Refuses, by name, the first setting that differs from the saved ones. A missing setting counts as empty.</summary>
    public static void RequireUnchanged(Dictionary<string, string> saved, Dictionary<string, string> current, string owner, string advice)
    {
        if (current.Keys.Union(saved.Keys).FirstOrDefault(name => saved.GetValueOrDefault(name, "") != current.GetValueOrDefault(name, "")) is { } changed)
            throw new PrivacyBudgetException($"The setting '{changed}' of {owner} is not what the saved state was measured with, and changing it would measure old events again. {advice}");
    }

    private static string Text(IFormattable? value) => value?.ToString(null, CultureInfo.InvariantCulture) ?? "";
}
