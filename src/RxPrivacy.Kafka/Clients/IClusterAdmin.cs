using Confluent.Kafka;
using Confluent.Kafka.Admin;

namespace RxPrivacy.Kafka.Clients;

/// <summary>A cluster's id, or null if it has none, and how many of its brokers are up.</summary>
internal sealed record ClusterFacts(string? Id, int Brokers);

/// <param name="Id">What tells it from an earlier topic of its name. Null before Kafka 2.8.</param>
/// <param name="Replicas">How many its first partition has.</param>
/// <param name="Rights">What this client may do with it, or null if the broker does not say.</param>
internal sealed record TopicFacts(string? Id, int Replicas, IReadOnlyList<AclOperation>? Rights);

/// <summary>
/// All that is asked of a cluster and that the embedded broker cannot show, so that tests can stand in for it. Each call is one
/// try, and fails with a <see cref="KafkaException"/>. A null answer means that this cluster will never say.
/// </summary>
internal interface IClusterAdmin
{
    Task<ClusterFacts> DescribeCluster(TimeSpan timeout);

    Task<TopicFacts?> Describe(string topic, TimeSpan timeout);

    /// <summary>A topic's settings, with the broker's defaults filled in.</summary>
    Task<IReadOnlyDictionary<string, string>?> SettingsOf(string topic, TimeSpan timeout);

    /// <summary>Creates a topic, or only asks whether that would work. Gives the broker's verdict.</summary>
    Task<Error> Create(TopicSpecification topic, bool isTrial, TimeSpan timeout);

    /// <summary>The offset at which the oldest open transaction begins, or else the partition's end.</summary>
    Task<long> StableEnd(TopicPartition partition, TimeSpan timeout);

    /// <summary>The topics on which a consumer group has committed an offset.</summary>
    Task<List<string>> TopicsOfGroup(string group, TimeSpan timeout);
}
