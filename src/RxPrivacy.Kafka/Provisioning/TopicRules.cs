using System.Globalization;
using Confluent.Kafka.Admin;
using Settings = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace RxPrivacy.Kafka.Provisioning;

/// <summary>How the pipeline's topics should be set: to make new ones by, and to judge existing ones by.</summary>
internal static class TopicRules
{
    private const int MostReplicas = 3;
    private const short BrokersDefault = -1;
    private const long LeastLedgerBytes = 1 << 20;

    private static readonly TimeSpan BatchRetention = TimeSpan.FromHours(1);
    private static readonly TimeSpan LongBatchRetention = TimeSpan.FromDays(1);

    /// <summary>
    /// The ledger, best first. It is bounded by size and never by age, so the latest claim outlasts any pause. Each claim is
    /// flushed, so that it outlasts a power cut. A managed cluster may allow only the plainer forms.
    /// </summary>
    public static IEnumerable<TopicSpecification> Ledger(string name, int brokers)
    {
        foreach (var replicas in ReplicaChoices(brokers))
        {
            Dictionary<string, string> plain = new()
            {
                ["cleanup.policy"] = "delete",
                ["retention.ms"] = "-1",
                ["retention.bytes"] = $"{64 << 20}",
            };
            if (replicas > 0)
                plain["min.insync.replicas"] = replicas == MostReplicas ? "2" : "1";

            Dictionary<string, string> full = new(plain)
            {
                ["segment.bytes"] = $"{16 << 20}",
                ["flush.messages"] = "1",
                ["unclean.leader.election.enable"] = "false",
            };
            yield return new() { Name = name, NumPartitions = 1, ReplicationFactor = replicas, Configs = full };
            yield return new() { Name = name, NumPartitions = 1, ReplicationFactor = replicas, Configs = plain };
        }
    }

    public static IEnumerable<TopicSpecification> Output(string name, int brokers) =>
        ReplicaChoices(brokers).Select(replicas => new TopicSpecification { Name = name, ReplicationFactor = replicas });

    /// <summary>The internal topic is as sensitive as the input, and what it loses is sent again. So it keeps little.</summary>
    public static IEnumerable<TopicSpecification> Batches(string name, int brokers)
    {
        foreach (var replicas in ReplicaChoices(brokers))
        {
            Dictionary<string, string> plain = new()
            {
                ["cleanup.policy"] = "delete",
                ["retention.ms"] = Milliseconds(BatchRetention),
            };

            // Retention deletes only segments that have been closed.
            Dictionary<string, string> full = new(plain) { ["segment.ms"] = Milliseconds(BatchRetention / 4) };
            yield return new() { Name = name, ReplicationFactor = replicas, Configs = full };
            yield return new() { Name = name, ReplicationFactor = replicas, Configs = plain };
        }
    }

    /// <summary>Names each setting under which a ledger could lose claims.</summary>
    public static IEnumerable<Finding> JudgeLedger(string name, Settings? settings, int? replicas, int brokers)
    {
        if (settings is null)
        {
            const string Needs = "cleanup.policy=delete, retention.ms=-1, flush.messages=1, and 3 replicas if you can";
            yield return new(name, $"is the ledger, and the broker will not say how it is set. See that it has {Needs}.");
            yield break;
        }

        if (IsCompacted(settings))
            yield return new(name, "is compacted, and so cannot hold claims. Set cleanup.policy=delete.", Gravity.BarsAnyStart);

        if (Number(settings, "retention.ms") is >= 0 and var age)
            yield return new(name, $"would lose claims by retention.ms={age}. Set retention.ms=-1.", Gravity.BarsFirstStart);

        if (Number(settings, "retention.bytes") is >= 0 and < LeastLedgerBytes and var size)
            yield return new(name, $"would lose claims by retention.bytes={size}. Set it to 64 MiB.", Gravity.BarsFirstStart);

        var wanted = Math.Min(MostReplicas, brokers);
        if (replicas < wanted)
            yield return new(name, $"could lose claims with a broker. Raise its replication factor of {replicas} to {wanted}.");

        if (replicas >= MostReplicas && Number(settings, "min.insync.replicas") < 2)
            yield return new(name, "can take a claim on one replica alone, and lose it with that. Set min.insync.replicas=2.");

        if (replicas > 1 && settings.GetValueOrDefault("unclean.leader.election.enable") == "true")
            yield return new(name, "could lose claims when a leader fails. Set unclean.leader.election.enable=false.");

        if (Number(settings, "flush.messages") > 1)
            yield return new(name, "could lose its latest claims in a power cut. Set flush.messages=1.");
    }

    public static IEnumerable<Finding> JudgeInput(string name, Settings? settings)
    {
        if (settings is not null && IsCompacted(settings))
        {
            yield return new(
                name,
                "is compacted. Events that share a key can vanish before they are read, and nothing will show it. "
                + "Set cleanup.policy=delete, or a min.compaction.lag.ms longer than the worker is ever down.");
        }
    }

    public static IEnumerable<Finding> JudgeBatches(string name, Settings? settings)
    {
        if (settings is null)
            yield break;

        if (IsCompacted(settings))
            yield return new(name, "is compacted, and so cannot hold batches. Set cleanup.policy=delete.", Gravity.BarsAnyStart);

        var age = Number(settings, "retention.ms");
        if (age < 0 || age > LongBatchRetention.TotalMilliseconds)
        {
            var advice = $"Set retention.ms={Milliseconds(BatchRetention)}.";
            yield return new(name, $"is as sensitive as the input, and keeps its batches for more than a day. {advice}");
        }
    }

    public static long? Number(Settings? settings, string name) =>
        long.TryParse(settings?.GetValueOrDefault(name), CultureInfo.InvariantCulture, out var number) ? number : null;

    // A cluster's policy may refuse every number but its own default.
    private static IEnumerable<short> ReplicaChoices(int brokers)
    {
        var most = Math.Clamp(brokers, 1, MostReplicas);
        return Enumerable.Range(1, most).Reverse().Select(count => (short)count).Append(BrokersDefault);
    }

    private static bool IsCompacted(Settings settings) =>
        settings.GetValueOrDefault("cleanup.policy", "").Contains("compact", StringComparison.Ordinal);

    private static string Milliseconds(TimeSpan time) => time.TotalMilliseconds.ToString(CultureInfo.InvariantCulture);
}
