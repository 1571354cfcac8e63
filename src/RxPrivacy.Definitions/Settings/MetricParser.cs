using System.Text.Json;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads and checks one entry of <c>metrics</c>.</summary>
internal static class MetricParser
{
    private const int DefaultResolution = 100;
    private const int FinestResolution = 10_000;

    /// <param name="metric">The entry.</param>
    /// <param name="share">Its share of the budget, which depends on the other entries.</param>
    /// <param name="pipeline">The settings that all metrics have in common.</param>
    /// <param name="userFields">The fields with the user's id, when there is a cap per user.</param>
    public static MetricDefinition Parse(Setting metric, Fraction share, PipelineSpec pipeline, IReadOnlyList<string> userFields)
    {
        var name = metric["name"].RequiredText("Each metric needs a name, which its releases carry.");
        var kindName = metric["kind"].OneOf(SettingNames.Kinds)
            ?? throw metric["kind"].Missing($"Choose one of {string.Join(", ", SettingNames.Kinds)}.");
        var kind = Enum.Parse<MetricKind>(kindName, ignoreCase: true);
        CheckSettingsOfKind(metric, kind, kindName);

        var countsItems = kind is MetricKind.Distinct or MetricKind.FirstSeen;
        var countsUsers = countsItems && metric["key"].Texts().SequenceEqual(userFields);
        var keyField = countsUsers ? PipelineDefinition.NameOfUser(userFields) : metric["key"].Text();
        var bins = BinsOf(metric);
        var listedKeys = ListedTexts.From(metric["keys"], "keys");
        var keys = bins?.Keys ?? listedKeys.Texts();
        var selectsKeys = kind == MetricKind.Histogram && keys.Count == 0;
        metric["keys"].Require(
            !selectsKeys || pipeline.Delta > 0,
            "is missing. List the keys, or set delta above 0 to have them selected privately: "
            + "with delta = 0, showing a key would prove that someone produced it.");

        var (groupFields, listedGroups, groups) = PeopleSettings.GroupsOf(metric);
        var decay = DecaySetting.From(metric, kind);
        var definition = new MetricDefinition
        {
            ValueField = metric["value"].Text(),
            KeyField = keyField,
            ListedKeys = listedKeys,
            ListedGroups = listedGroups,
            Bins = bins,
            GroupFields = groupFields,
            Where = [.. metric["where"].Items().Select(Condition.From)],
            WindowNames = metric["windows"].Texts(),
            DecayName = decay.Name,
            Spec = new()
            {
                Name = name,
                Kind = kind,
                Share = share,
                Decay = decay.Decay,
                Mechanism = MechanismOf(metric),
                Bounds = BoundsOf(metric),
                KeyCount = keys.Count > 0 ? keys.Count : null,
                Keys = keys,
                DigestOfKeys = ListedTexts.DigestOf,
                Top = metric["top"].Integer(1, Limits.Keys),
                Ranks = RanksOf(metric["ranks"], kind),
                Resolution = metric["resolution"].Integer(2, FinestResolution) ?? DefaultResolution,
                CountsUsers = countsUsers,
                IsLogScale = metric["scale"].OneOf(SettingNames.Scales) == "log",
                Groups = groups,
                Cap = PeopleSettings.CapOf(metric),
                MinUsers = metric["minUsers"].Integer(1, Limits.EventsPerUser),
                NonNegative = metric["nonNegative"].Flag() ?? false,
            },
        };
        return definition with { Spec = definition.Spec with { Identity = IdentityOf(definition) } };
    }

    // Refuses the settings that the kind has no use for, and asks for the fields that it needs.
    private static void CheckSettingsOfKind(Setting metric, MetricKind kind, string kindName)
    {
        var needsValue = kind is MetricKind.Sum or MetricKind.Mean or MetricKind.Variance or MetricKind.Quantiles;
        var needsKey = kind is MetricKind.Histogram or MetricKind.Distinct or MetricKind.FirstSeen;
        if (!needsValue && kind != MetricKind.Histogram)
            Refuse(["value", "min", "max"], meantFor: "sum, mean, variance, quantiles and histogram");
        if (!needsKey)
            Refuse(["key"], meantFor: "histogram, distinct and firstSeen");
        if (kind != MetricKind.Histogram)
            Refuse(["keys", "bins", "top"], meantFor: "histogram");
        if (kind != MetricKind.Quantiles)
            Refuse(["ranks", "resolution", "scale"], meantFor: "quantiles");

        var hasBounds = metric["min"].Exists || metric["max"].Exists;
        if ((needsValue || hasBounds) && !metric["value"].Exists)
            throw metric["value"].Missing("Name the field that holds the number.");
        if (needsKey && !metric["key"].Exists)
            throw metric["key"].Missing("Name the field to group by or to count distinctly.");

        void Refuse(string[] names, string meantFor)
        {
            foreach (var name in names)
                metric[name].Require(!metric[name].Exists, $"has no meaning for the kind {kindName}. It is for {meantFor}.");
        }
    }

    private static NumberBins? BinsOf(Setting metric)
    {
        var setting = metric["bins"];
        var edges = setting.List(edge => edge.RequiredNumber("Give a number."));
        if (edges.Count == 0)
            return null;

        setting.Require(!metric["keys"].Exists, "gives the keys, so leave \"keys\" out.");
        return setting.Blaming(() => new NumberBins(edges, "bins"));
    }

    private static Mechanism MechanismOf(Setting metric)
    {
        var beta = metric["beta"];
        if (metric["mechanism"].OneOf(SettingNames.Mechanisms) == "dyadic")
            return beta.Blaming(() => Mechanism.Dyadic(beta.Number()));

        beta.Require(!beta.Exists, "has no effect without \"mechanism\": \"dyadic\".");
        return Mechanism.Auto;
    }

    private static (double Min, double Max)? BoundsOf(Setting metric)
    {
        if (!metric["value"].Exists)
            return null;

        const string Advice = "State the bounds that values are clamped to, from what you know without looking at the data.";
        var min = metric["min"].RequiredNumber(Advice);
        var max = metric["max"].RequiredNumber(Advice);
        metric["max"].Require(min < max, "must be above min.");
        return (min, max);
    }

    private static IReadOnlyList<double> RanksOf(Setting setting, MetricKind kind)
    {
        var ranks = setting.List(RankOf);
        if (kind == MetricKind.Quantiles && ranks.Count == 0)
            throw setting.Missing("List the quantiles wanted, such as [0.5, 0.95].");

        setting.Require(ranks.Distinct().Count() == ranks.Count, "lists a rank twice.");
        return ranks;
    }

    private static double RankOf(Setting setting)
    {
        var rank = setting.Number();
        setting.Require(rank is > 0 and < 1, "must be above 0 and below 1, such as 0.95.");
        return rank.Value;
    }

    // What the metric reads from an event. Stored state holds these texts, so their form must not change.
    private static Dictionary<string, string> IdentityOf(MetricDefinition metric)
    {
        var conditions = metric.Where.Select(condition => condition.Identity).Order(StringComparer.Ordinal);
        var listsKeys = metric.Keys.Count > 0 && metric.Bins is null;
        var identity = new Dictionary<string, string>
        {
            ["value"] = metric.ValueField ?? "",
            ["key"] = metric.KeyField ?? "",
            ["keys"] = listsKeys ? ListedTexts.DigestOf(metric.Keys) : "",
            ["where"] = string.Join("; ", conditions),
        };

        // Even an empty entry for one of these would differ from what format 1 stored.
        if (metric.Bins is not null)
            identity["bins"] = ListedTexts.DigestOf(metric.Keys);

        if (metric.Spec.Groups is { } groups)
        {
            identity["by"] = JsonSerializer.Serialize(metric.GroupFields);
            identity["groups"] = string.Join(' ', groups.Listed.Select(ListedTexts.DigestOf));
        }

        return identity;
    }
}
