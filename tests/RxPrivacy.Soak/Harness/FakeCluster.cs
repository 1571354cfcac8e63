using System.Collections.Concurrent;
using Confluent.Kafka;
using Confluent.Kafka.Admin;
using RxPrivacy.Kafka.Clients;

namespace RxPrivacy.Soak.Harness;

/// <summary>Gives the answers of a real cluster that the embedded broker cannot, and leaves the rest to that.</summary>
internal sealed class FakeCluster
{
    private int _descriptions;

    /// <summary>How often a topic has been described.</summary>
    public int Descriptions => _descriptions;

    public string Id { get; init; } = "fake";

    public int Brokers { get; init; } = 1;

    public bool HasTopicIds { get; init; } = true;

    public string IdOfEveryTopic { get; init; }

    /// <summary>A topic's settings. Of one that is not here, the brokers will not say.</summary>
    public ConcurrentDictionary<string, Dictionary<string, string>> Settings { get; } = [];

    public ConcurrentDictionary<string, int> Replicas { get; } = [];

    public Dictionary<string, AclOperation[]> Rights { get; } = [];

    /// <summary>The brokers' verdict on a new topic.</summary>
    public Func<TopicSpecification, ErrorCode> Policy { get; init; } = _ => ErrorCode.NoError;

    /// <summary>Where a transaction is open, in every partition.</summary>
    public long? OpenTransaction { get; init; }

    public IClusterAdmin Wrap(IClusterAdmin embedded) => new Admin(this, embedded);

    private sealed class Admin(FakeCluster fake, IClusterAdmin embedded) : IClusterAdmin
    {
        public async Task<ClusterFacts> DescribeCluster(TimeSpan timeout) =>
            await embedded.DescribeCluster(timeout) with { Id = fake.Id, Brokers = fake.Brokers };

        public async Task<TopicFacts> Describe(string topic, TimeSpan timeout)
        {
            Interlocked.Increment(ref fake._descriptions);
            var facts = await embedded.Describe(topic, timeout);
            var replicas = fake.Replicas.GetValueOrDefault(topic, 1);
            return new(fake.HasTopicIds ? fake.IdOfEveryTopic ?? facts.Id : null, replicas, fake.Rights.GetValueOrDefault(topic));
        }

        public Task<IReadOnlyDictionary<string, string>> SettingsOf(string topic, TimeSpan timeout) =>
            Task.FromResult<IReadOnlyDictionary<string, string>>(fake.Settings.GetValueOrDefault(topic));

        public async Task<Error> Create(TopicSpecification topic, bool isTrial, TimeSpan timeout)
        {
            var verdict = fake.Policy(topic);
            if (verdict != ErrorCode.NoError || isTrial)
                return verdict;

            fake.Settings[topic.Name] = topic.Configs ?? [];
            fake.Replicas[topic.Name] = topic.ReplicationFactor;
            return await embedded.Create(topic, isTrial, timeout);
        }

        public Task<long> StableEnd(TopicPartition partition, TimeSpan timeout) =>
            fake.OpenTransaction is { } offset ? Task.FromResult(offset) : embedded.StableEnd(partition, timeout);

        public Task<List<string>> TopicsOfGroup(string group, TimeSpan timeout) => embedded.TopicsOfGroup(group, timeout);
    }
}
