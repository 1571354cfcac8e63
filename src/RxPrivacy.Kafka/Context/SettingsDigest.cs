using System.Security.Cryptography;
using System.Text;
using RxPrivacy.Definitions.Settings;
using static System.FormattableString;

namespace RxPrivacy.Kafka.Context;

/// <summary>All that a cluster's members must agree on, as one short hash per group of settings, so that a refusal can name the group.</summary>
internal static class SettingsDigest
{
    private const int HashLength = 12;

    private static readonly string[] Groups = ["epsilon", "delta", "tick", "start", "end", "grace", "input", "user", "kafka.input", "metrics", "cluster.topic", "cluster.secret"];

    public static string Of(PipelineDefinition definition, byte[]? key)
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
        {
            var decay = Invariant($"{metric.Decay.Kind} {metric.Decay.Parameter} {string.Join(',', metric.Decay.Durations)}");
            var ranks = string.Join(',', metric.Ranks.Select(rank => Invariant($"{rank}")));
            settings[$"metrics[{index}].measure"] = Invariant($"{metric.Share} {metric.Bounds?.Min} {metric.Bounds?.Max} {decay} {metric.Mechanism} {ranks} {metric.Resolution}");
        }

        return string.Concat(Groups.Select(group => Hash(settings.Where(setting => setting.Key.StartsWith(group, StringComparison.Ordinal)))));
    }

    public static string Hash(IEnumerable<KeyValuePair<string, string>> settings) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(string.Concat(settings.Select(setting => $"{setting.Key}={setting.Value.Length}:{setting.Value}")))))[..HashLength];

    /// <summary>The first group in which two digests differ, or null.</summary>
    public static string? Difference(string own, string other) => own == other
        ? null
        : Groups.Where((_, index) => string.CompareOrdinal(own, index * HashLength, other.PadRight(own.Length), index * HashLength, HashLength) != 0).FirstOrDefault("version");
}
