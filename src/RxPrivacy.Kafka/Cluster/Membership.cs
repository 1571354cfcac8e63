using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>
/// A reader's place in the consumer group, which only shares out the partitions. This consumer fetches nothing and
/// commits nothing, so a reader keeps working through a rebalance, and being wrong about what it owns costs only time.
/// </summary>
internal sealed class Membership
{
    private readonly ClientFactory _clients;
    private readonly IConsumer<Ignore, Ignore> _member;
    private bool _changed;

    public Membership(Connection connection, IReadOnlyList<string> topics)
    {
        _clients = connection.Clients;
        _member = _clients.Consumer<Ignore, Ignore>(
            [.. Timings(_clients), ("group.id", $"{_clients.Group}-readers")],
            builder => builder.SetPartitionsAssignedHandler(OnAssigned));
        _member.Subscribe(topics);
        connection.OnClose(Leave);
    }

    /// <summary>All of this reader's partitions if a rebalance has just ended, and otherwise null.</summary>
    public List<TopicPartition>? Poll()
    {
        try
        {
            _member.Consume(0);
        }
        catch (ConsumeException failure) when (!failure.Error.IsFatal)
        {
            _clients.Complain(failure.Error);
        }

        if (!_changed)
            return null;

        _changed = false;
        var partitions = _member.Assignment;
        _member.Pause(partitions);
        return partitions;
    }

    // Quick rebalances, where the user has not chosen otherwise.
    private static IEnumerable<(string Name, string Value)> Timings(ClientFactory clients)
    {
        List<(string Name, string Value)> timings = [];

        // Under the newer group protocol, the broker sets these.
        if (!clients.IsSet("group.protocol"))
            timings.AddRange(("session.timeout.ms", "6000"), ("heartbeat.interval.ms", "500"));

        return timings.Where(timing => !clients.IsSet(timing.Name));
    }

    // Each partition starts at its end, so that there is nothing to fetch before it is paused.
    private IEnumerable<TopicPartitionOffset> OnAssigned(IConsumer<Ignore, Ignore> member, List<TopicPartition> partitions)
    {
        _changed = true;
        return partitions.Select(partition => new TopicPartitionOffset(partition, Offset.End));
    }

    // Leaving spares the others a session timeout.
    private void Leave()
    {
        using (_member)
            _member.Close();
    }
}
