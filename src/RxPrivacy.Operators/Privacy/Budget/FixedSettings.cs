using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// The settings that may not change while saved state is in use, as names and texts. State holds these texts, so their form
/// never changes.
/// <para>Guarantees: two metrics or pipelines with the same texts have the same allowance and sensitivity.</para>
/// <para>The caller must: compare them before going on from saved state.</para>
/// </summary>
internal static class FixedSettings
{
    /// <summary>The settings that decide what is protected and how much.</summary>
    public static Dictionary<string, string> Of(PipelineSpec pipeline) => new()
    {
        ["epsilon"] = Text(pipeline.Epsilon),
        ["delta"] = Text(pipeline.Delta),
        ["tick"] = Text(pipeline.Tick),
        ["user.maxEvents"] = Text(pipeline.MaxEventsPerUser),
        ["user.per"] = Text(pipeline.CapPeriod),
    };

    /// <summary>The settings that decide what a metric measures.</summary>
    public static Dictionary<string, string> Of(MetricSpec metric)
    {
        var decay = metric.Decay;
        var settings = new Dictionary<string, string>
        {
            ["kind"] = metric.Kind.ToString() + (metric.AnyWindow ? ", any window" : ""),
            ["share"] = metric.Share.ToString(),
            ["window"] = decay.Kind == DecayKind.Window ? Parameters(decay) : "",
            ["halfLife"] = decay.Kind == DecayKind.Exponential ? Parameters(decay) : "",
            ["polynomial"] = decay.Kind == DecayKind.Polynomial ? Parameters(decay) : "",
            ["decay"] = decay.Kind == DecayKind.Custom ? Digest(decay.Table) : "",
            ["mechanism"] = metric.Mechanism.IsDyadic ? "dyadic" : "",
            ["beta"] = Text(metric.Mechanism.Beta),
            ["min"] = Text(metric.Bounds?.Min),
            ["max"] = Text(metric.Bounds?.Max),
            ["keys"] = Text(metric.KeyCount),
            ["key"] = metric.CountsUsers ? "users" : "",
            ["resolution"] = metric.Kind == MetricKind.Quantiles ? Text(metric.Resolution) : "",
            ["sensitivity"] = metric.Kind == MetricKind.Holistic ? Text(metric.HolisticSensitivity) : "",
            ["scale"] = metric.IsLogScale ? "log" : "",
            ["by"] = Text(metric.Groups?.Fields),
            ["groups"] = metric.Groups is { IsSelected: false } groups ? Text(groups.Count) : "",
            ["cap"] = metric.Cap.ToString(),
            ["minUsers"] = Text(metric.MinUsers),
        };
        foreach (var (setting, text) in metric.Identity)
            settings[setting] = $"{settings.GetValueOrDefault(setting)}|{text}";

        return settings;
    }

    /// <summary>The first setting that differs from the saved ones, or null. A missing one counts as empty.</summary>
    public static string? FirstDifference(Dictionary<string, string> saved, Dictionary<string, string> current) =>
        current.Keys.Union(saved.Keys)
            .FirstOrDefault(name => saved.GetValueOrDefault(name, "") != current.GetValueOrDefault(name, ""));

    /// <summary>Refuses, by name, the first setting that differs from the saved ones.</summary>
    public static void RequireUnchanged(
        Dictionary<string, string> saved, Dictionary<string, string> current, string owner, string advice)
    {
        if (FirstDifference(saved, current) is not { } name)
            return;

        throw new PrivacyBudgetException(
            $"The setting '{name}' of {owner} is not what the saved state was measured with, " +
            $"and changing it would measure old events again. {advice}");
    }

    private static string Parameters(Decay decay)
    {
        var durations = decay.Durations.Select(duration => Text(duration));
        var steps = decay.Steps.Select(count => Text(count));
        return string.Join(' ', [.. durations, .. steps, Text(decay.Parameter)]);
    }

    private static string Digest(double[] table) => Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes<double>(table)));

    private static string Text(IFormattable? value) => value?.ToString(null, CultureInfo.InvariantCulture) ?? "";
}
