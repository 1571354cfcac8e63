using Confluent.Kafka;

namespace RxPrivacy.Kafka.Clients;

/// <summary>
/// Copies durable offsets to the pipeline's consumer group, for lag monitors and for a cluster's readers. It never
/// joins the group, so no partition can be revoked under it, and it commits on its own thread, so it delays nothing.
/// </summary>
internal sealed class GroupOffsets
{
    private const int RetryMilliseconds = 250;

    private readonly object _gate = new();
    private IReadOnlyList<TopicPartitionOffset>? _unsent;
    private bool _closing;

    public GroupOffsets(Connection connection)
    {
        var consumer = connection.Clients.Consumer<Ignore, Ignore>([]);
        var sender = new Thread(() => Send(consumer, connection.Clients)) { IsBackground = true, Name = "RxPrivacy offsets" };
        sender.Start();
        connection.OnClose(() =>
        {
            Signal(() => _closing = true);
            sender.Join();
            consumer.Dispose();
        });
    }

    /// <summary>Replaces whatever has not been sent yet.</summary>
    public void Commit(IReadOnlyList<TopicPartitionOffset> offsets) =>
        Signal(() => _unsent = offsets.Count > 0 ? offsets : null);

    private void Signal(Action change)
    {
        lock (_gate)
        {
            change();
            Monitor.Pulse(_gate);
        }
    }

    private void Send(IConsumer<Ignore, Ignore> consumer, ClientFactory clients)
    {
        while (Take() is { } offsets)
        {
            try
            {
                consumer.Commit(offsets);

                // Nothing is assigned: this only empties the queue of the client's errors.
                consumer.Consume(0);
            }
            catch (KafkaException failure)
            {
                clients.Complain("commit", $"Offsets were not committed to the group {clients.Group}: {failure.Error.Reason}");
                Thread.Sleep(RetryMilliseconds);
                PutBack(offsets);
            }
        }
    }

    // Offsets that have come in the meantime are newer, and stay.
    private void PutBack(IReadOnlyList<TopicPartitionOffset> offsets)
    {
        lock (_gate)
        {
            if (!_closing)
                _unsent ??= offsets;
        }
    }

    // Waits for offsets to send. Null once the connection is closing and none are left.
    private IReadOnlyList<TopicPartitionOffset>? Take()
    {
        lock (_gate)
        {
            while (_unsent is null && !_closing)
                Monitor.Wait(_gate);

            var offsets = _unsent;
            _unsent = null;
            return offsets;
        }
    }
}
