using System.Security.Cryptography;
using System.Text.Json;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>One entry of <c>metrics</c>: what the core measures, and the fields that feed it.</summary>
internal sealed record MetricDefinition
{
    private const int FinestResolution = 10_000;

    private static readonly string[] DecaySettings = ["window", "windows", "halfLife", "polynomial"];

    public required MetricSpec Spec { get; init; }

    public string Name => Spec.Name;

    /// <summary>The kind, as the pipeline file spells it.</summary>
    public string KindName => JsonNamingPolicy.CamelCase.ConvertName(Spec.Kind.ToString());

    public string? ValueField { get; init; }

    public string? KeyField { get; init; }

    /// <summary>A histogram's listed keys, as written. Empty when keys are selected privately, and for other kinds.</summary>
    public IReadOnlyList<string> Keys { get; init; } = [];

    public IReadOnlyList<Condition> Where { get; init; } = [];

    /// <summary>The entries of <c>windows</c>, as written. Empty for any other decay.</summary>
    public IReadOnlyList<string> WindowNames { get; init; } = [];

    /// <summary>The decay in a few words, for people.</summary>
    public required string DecayName { get; init; }

    public static MetricDefinition From(Setting metric, Fraction share, PipelineSpec pipeline, string? userField)
    {
        var name = metric["name"].RequiredText("Each metric needs a name, which its releases carry.");
        var kindName = metric["kind"].OneOf(SettingNames.Kinds) ?? throw metric["kind"].Missing($"Choose one of {string.Join(", ", SettingNames.Kinds)}.");
        var kind = Enum.Parse<MetricKind>(kindName, ignoreCase: true);
        CheckSettingsOfKind(metric, kind, kindName);

        var (value, key) = (metric["value"].Text(), metric["key"].Text());
        var keys = ListedKeys(metric["keys"]);
        metric["keys"].Require(
            kind != MetricKind.Histogram || keys.Count > 0 || pipeline.Delta > 0,
            "is missing. List the keys, or set delta above 0 to have them selected privately: with delta = 0, showing a key would prove that someone produced it.");
        var where = metric["where"].Items().Select(Condition.From).ToList();
        var (decay, decayName) = DecayOf(metric, kind);
        return new()
        {
            ValueField = value,
            KeyField = key,
            Keys = keys,
            Where = where,
            WindowNames = metric["windows"].List(window => window.RequiredText()),
            DecayName = decayName,
            Spec = new()
            {
                Name = name,
                Kind = kind,
                Share = share,
                Decay = decay,
                Mechanism = MechanismOf(metric),
                Bounds = BoundsOf(metric),
                KeyCount = keys.Count > 0 ? keys.Count : null,
                Top = metric["top"].Integer(1, Limits.Keys),
                Ranks = RanksOf(metric["ranks"], kind),
                Resolution = metric["resolution"].Integer(2, FinestResolution) ?? 100,
                CountsUsers = kind is MetricKind.Distinct or MetricKind.FirstSeen && key == userField,
                Identity = new Dictionary<string, string>
                {
                    ["value"] = value ?? "",
                    ["key"] = key ?? "",
                    ["keys"] = keys.Count == 0 ? "" : Convert.ToHexStringLower(SHA256.HashData(JsonSerializer.SerializeToUtf8Bytes(keys.Select(KeyText.Canonical)))),
                    ["where"] = string.Join("; ", where.Select(condition => condition.Identity).Order(StringComparer.Ordinal)),
                },
            },
        };
    }

    /// <summary>The setting in the file that the core means by one of its parameter names.</summary>
    public string SettingPath(string name, int index) =>
        name is "window" && WindowNames.Count > 0 ? $"metrics[{index}].windows"
        : SettingNames.Metric.Contains(name) ? $"metrics[{index}].{name}"
        : SettingNames.Pipeline.Contains(name) ? $"{name} (for metrics[{index}])"
        : $"metrics[{index}]";

    private static void CheckSettingsOfKind(Setting metric, MetricKind kind, string kindName)
    {
        var needsValue = kind is MetricKind.Sum or MetricKind.Mean or MetricKind.Variance or MetricKind.Quantiles;
        var needsKey = kind is MetricKind.Histogram or MetricKind.Distinct or MetricKind.FirstSeen;
        AllowIf(needsValue || kind == MetricKind.Histogram, "sum, mean, variance, quantiles and histogram", "value", "min", "max");
        AllowIf(needsKey, "histogram, distinct and firstSeen", "key");
        AllowIf(kind == MetricKind.Histogram, "histogram", "keys", "top");
        AllowIf(kind == MetricKind.Quantiles, "quantiles", "ranks", "resolution");
        metric["value"].Require(
            metric["value"].Exists || !(needsValue || metric["min"].Exists || metric["max"].Exists),
            "is missing. Name the field that holds the number.");
        metric["key"].Require(metric["key"].Exists || !needsKey, "is missing. Name the field to group by or to count distinctly.");

        void AllowIf(bool allowed, string kinds, params string[] names)
        {
            foreach (var name in names)
                metric[name].Require(allowed || !metric[name].Exists, $"has no meaning for the kind {kindName}. It is for {kinds}.");
        }
    }

    private static (double, double)? BoundsOf(Setting metric)
    {
        if (!metric["value"].Exists)
            return null;

        const string Advice = "State the bounds that values are clamped to, from what you know without looking at the data.";
        var (min, max) = (metric["min"].Number() ?? throw metric["min"].Missing(Advice), metric["max"].Number() ?? throw metric["max"].Missing(Advice));
        metric["max"].Require(min < max, "must be above min.");
        return (min, max);
    }

    private static IReadOnlyList<string> ListedKeys(Setting setting)
    {
        HashSet<string> seen = [];
        return setting.List(item =>
        {
            var key = item.RequiredText();
            if (!seen.Add(KeyText.Canonical(key)))
                throw item.Error($"\"{key}\" is listed twice, perhaps in another spelling.");

            setting.Require(seen.Count <= Limits.Keys, "lists more than the limit of 1,000,000 keys.");
            return key;
        });
    }

    private static IReadOnlyList<double> RanksOf(Setting setting, MetricKind kind)
    {
        var ranks = setting.List(rank => rank.Number() is > 0 and < 1 and var number ? number : throw rank.Error("must be above 0 and below 1, such as 0.95."));
        setting.Require(ranks.Count > 0 || kind != MetricKind.Quantiles, "is missing. List the quantiles wanted, such as [0.5, 0.95].");
        setting.Require(ranks.Distinct().Count() == ranks.Count, "lists a rank twice.");
        return ranks;
    }

    private static (Decay, string) DecayOf(Setting metric, MetricKind kind)
    {
        var given = Array.FindAll(DecaySettings, name => metric[name].Exists);
        if (given is not [var name, ..])
            return (Decay.None, "running total");

        var setting = metric[given[^1]];
        setting.Require(given.Length == 1, $"contradicts \"{name}\". A metric has at most one of {string.Join(", ", DecaySettings)}.");
        setting.Require(
            kind != MetricKind.Distinct || name is "window" or "windows",
            "has no meaning for a distinct count. Use \"window\", or the kind firstSeen, which counts each item at its first appearance under any decay.");
        setting.Require(name != "window" || setting.IsScalar, "takes one duration. For several, write \"windows\".");
        return SettingException.Naming(_ => setting.Path, () => name switch
        {
            "window" => (Decay.Window(setting.Duration()!.Value), $"window {setting.Text()}"),
            "halfLife" => (Decay.HalfLife(setting.Duration()!.Value), $"half-life {setting.Text()}"),
            "polynomial" => (Decay.Polynomial(setting.Number()!.Value), $"polynomial {setting.Text()}"),
            _ => (Decay.Windows(setting.List(window => window.Duration() ?? throw window.Missing("Give a duration."))), $"windows {string.Join(", ", setting.List(window => window.Text()))}"),
        });
    }

    private static Mechanism MechanismOf(Setting metric)
    {
        var beta = metric["beta"];
        if (metric["mechanism"].OneOf(SettingNames.Mechanisms) == "dyadic")
            return SettingException.Naming(_ => beta.Path, () => Mechanism.Dyadic(beta.Number()));

        beta.Require(!beta.Exists, "has no effect without \"mechanism\": \"dyadic\".");
        return Mechanism.Auto;
    }
}
