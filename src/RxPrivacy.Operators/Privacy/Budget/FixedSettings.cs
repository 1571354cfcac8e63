using System.Globalization;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using RxPrivacy.Calendars;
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
        ["tick"] = $"{pipeline.Tick}",
        ["user.maxEvents"] = Text(pipeline.MaxEventsPerUser),
        ["user.per"] = $"{pipeline.CapPeriod}",
        ["timeZone"] = pipeline.UsesCalendar ? pipeline.Timeline!.Days.Zone.Id : "",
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
            ["since"] = decay.StartsAgain?.Name() ?? "",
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

    /// <summary>Whether a metric's setting says how much it takes, and not what it measures.</summary>
    public static bool IsLimit(string setting) => setting is "min" or "max" or "cap" or "share";

    /// <summary>Whether it lists cells. No sensitivity depends on how many there are.</summary>
    public static bool IsList(string setting) => setting is "keys" or "groups";

    /// <summary>How many keys a metric with these settings lists, if any.</summary>
    public static int? ListedKeys(Dictionary<string, string> settings) =>
        int.TryParse(settings.GetValueOrDefault("keys", "").Split('|')[0], CultureInfo.InvariantCulture, out var count)
            ? count
            : null;

    /// <summary>The settings that differ from the saved ones. A missing one counts as empty.</summary>
    public static IEnumerable<string> Differences(Dictionary<string, string> saved, Dictionary<string, string> current) =>
        current.Keys.Union(saved.Keys).Where(name => saved.GetValueOrDefault(name, "") != current.GetValueOrDefault(name, ""));

    /// <summary>Refuses, by name, the first setting that differs from the saved ones.</summary>
    public static void RequireUnchanged(
        Dictionary<string, string> saved, Dictionary<string, string> current, string owner, string advice)
    {
        if (Differences(saved, current).FirstOrDefault() is { } name)
            throw new PrivacyBudgetException(ExplainChange(name, owner, advice));
    }

    public static string ExplainChange(string setting, string owner, string advice)
    {
        var harm = IsList(setting) ? "a list may only be added to" : "changing it would measure old events again";
        return $"The setting '{setting}' of {owner} is not what the saved state was measured with, and {harm}. {advice}";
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
