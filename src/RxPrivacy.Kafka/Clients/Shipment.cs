using Confluent.Kafka;

namespace RxPrivacy.Kafka.Clients;

/// <summary>A record to send. <see cref="Partition.Any"/> lets the key choose.</summary>
internal readonly record struct Outgoing(TopicPartition To, byte[]? Key, byte[] Value);

/// <summary>Records on their way to the brokers. Each arrives at least once, always with the same bytes.</summary>
internal sealed class Shipment
{
    private readonly Connection _connection;
    private readonly IReadOnlyList<Outgoing> _records;
    private Task<long[]> _attempt;

    /// <summary>Starts sending.</summary>
    public Shipment(Connection connection, IReadOnlyList<Outgoing> records)
    {
        _connection = connection;
        _records = records;
        _attempt = Attempt();
    }

    private string What => $"{_records[0].To.Topic} to take records";

    /// <summary>Waits until all are acknowledged, and gives an offset of each.</summary>
    public long[] Complete()
    {
        if (_records.Count == 0)
            return [];

        while (true)
        {
            try
            {
                _connection.Await(What, _attempt);
                return _attempt.Result;
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                // All are sent again, so that the last copy of each is still in order.
                _connection.BackOff(What, failure.Error.Reason);
                _attempt = Attempt();
            }
        }
    }

    private Task<long[]> Attempt()
    {
        var done = new TaskCompletionSource<long[]>();
        var offsets = new long[_records.Count];
        var unanswered = _records.Count;
        Error? failure = null;
        foreach (var (place, record) in _records.Index())
            Produce(record, report => OnReport(place, report));

        return done.Task;

        void OnReport(int place, DeliveryReport<byte[]?, byte[]?> report)
        {
            offsets[place] = report.Offset;
            if (report.Error.IsError)
                failure = report.Error;

            if (Interlocked.Decrement(ref unanswered) != 0)
                return;

            if (failure is null)
                done.TrySetResult(offsets);
            else
                done.TrySetException(new KafkaException(failure));
        }
    }

    private void Produce(Outgoing record, Action<DeliveryReport<byte[]?, byte[]?>> onReport)
    {
        while (true)
        {
            try
            {
                _connection.Producer.Produce(record.To, new() { Key = record.Key, Value = record.Value }, onReport);
                return;
            }
            catch (KafkaException failure) when (!failure.Error.IsFatal)
            {
                _connection.BackOff(What, failure.Error.Reason);
            }
        }
    }
}
