using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;
using static System.FormattableString;

namespace RxPrivacy.Kafka.Context;

/// <summary>
/// All that a cluster's members must agree on, as one short hash for each group of settings, so that a refusal can name
/// the group. The ledger holds these digests, so the text that is hashed must not change.
/// </summary>
internal static class SettingsDigest
{
    private const int HashLength = 12;

    // A setting belongs to the group with whose name its own begins.
    private static readonly string[] Groups =
    [
        "epsilon", "delta", "tick", "start", "end", "grace",
        "input", "user", "kafka.input", "metrics", "cluster.topic", "cluster.secret",
    ];

    public static string Of(PipelineDefinition definition, byte[]? key)
    {
        var settings = SettingsOf(definition, key);
        return string.Concat(Groups.Select(HashOfGroup));

        string HashOfGroup(string group) =>
            Hash(settings.Where(setting => setting.Key.StartsWith(group, StringComparison.Ordinal)));
    }

    /// <summary>A short hash of names and values, in the order given.</summary>
    public static string Hash(IEnumerable<KeyValuePair<string, string>> settings)
    {
        var text = string.Concat(settings.Select(setting => $"{setting.Key}={setting.Value.Length}:{setting.Value}"));
        var hash = SHA256.HashData(Encoding.UTF8.GetBytes(text));
        return Convert.ToHexStringLower(hash)[..HashLength];
    }

    /// <summary>The first group in which two digests differ, or null if they are the same.</summary>
    public static string? Difference(string own, string other)
    {
        if (own == other)
            return null;

        var padded = other.PadRight(own.Length);
        foreach (var (place, group) in Groups.Index())
        {
            var start = place * HashLength;
            if (string.CompareOrdinal(own, start, padded, start, HashLength) != 0)
                return group;
        }

        // The other digest has groups that this version lacks.
        return "version";
    }

    private static SortedDictionary<string, string> SettingsOf(PipelineDefinition definition, byte[]? key)
    {
        var spec = definition.Spec;
        var settings = new SortedDictionary<string, string>(definition.ReaderSettings.ToDictionary(), StringComparer.Ordinal)
        {
            ["epsilon"] = Invariant($"{spec.Epsilon}"),
            ["delta"] = Invariant($"{spec.Delta}"),
            ["grace"] = Durations.Format(definition.Grace),
            ["user.cap"] = Invariant($"{spec.MaxEventsPerUser} {spec.CapPeriod}"),
            ["cluster.topic"] = definition.Cluster.Topic,
            ["cluster.secret"] = Convert.ToHexString(key ?? []),
        };
        foreach (var (index, metric) in definition.MetricSpecs.Index())
            settings[$"metrics[{index}].measure"] = MeasureOf(metric);

        return settings;
    }

    private static string MeasureOf(MetricSpec metric)
    {
        var bounds = Invariant($"{metric.Bounds?.Min} {metric.Bounds?.Max}");
        var decay = Invariant($"{metric.Decay.Kind} {metric.Decay.Parameter} {string.Join(',', metric.Decay.Durations)}");
        var ranks = string.Join(',', metric.Ranks.Select(rank => Invariant($"{rank}")));
        var measure = Invariant($"{metric.Share} {bounds} {decay} {metric.Mechanism} {ranks} {metric.Resolution}");

        // Only a metric that has one of these settings has any text for them.
        var hasMore = metric.Cap.IsStated || metric.MinUsers is not null || metric.IsLogScale || metric.Groups is not null;
        var more = Invariant($" {metric.Cap} {metric.MinUsers} {metric.IsLogScale} {metric.Groups?.Fields}");
        return $"{measure}{(hasMore ? more : "")}{metric.Decay.StartsAgain?.Name()}";
    }
}
