using System.Diagnostics;
using System.Reactive.Disposables;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RawRecord = Confluent.Kafka.ConsumeResult<byte[]?, byte[]?>;

namespace RxPrivacy.Kafka.Topics;

/// <summary>Reads every partition of a topic for one observer, with a consumer and a thread of its own.</summary>
internal sealed class TopicSubscription
{
    private static readonly TimeSpan BetweenPartitionCounts = TimeSpan.FromSeconds(5);

    private readonly Connection _connection;
    private readonly string _topic;
    private readonly TopicReader _reader;
    private long _partitionsCountedAt;

    private TopicSubscription(Connection connection, string topic)
    {
        _connection = connection;
        _topic = topic;
        _reader = new(connection, [topic], OnOutOfRange, needsHeaders: true);
    }

    public static IDisposable Start(ClientFactory clients, string topic, bool fromBeginning, IObserver<RawRecord> observer)
    {
        var stop = new CancellationDisposable();
        var token = stop.Token;
        var records = Records(clients, topic, fromBeginning, token);
        var thread = new Thread(() => Deliver(records, observer, token)) { IsBackground = true, Name = $"RxPrivacy {topic}" };
        thread.Start();
        return stop;
    }

    private static void Deliver(IEnumerable<RawRecord> source, IObserver<RawRecord> observer, CancellationToken stop)
    {
        using var records = source.GetEnumerator();
        while (true)
        {
            // What an observer throws is not caught: it is not the topic's failure.
            try
            {
                if (!records.MoveNext())
                    return;
            }
            catch (Exception failure)
            {
                if (!stop.IsCancellationRequested)
                    observer.OnError(failure);

                return;
            }

            observer.OnNext(records.Current);
        }
    }

    // Nothing connects until this is enumerated.
    private static IEnumerable<RawRecord> Records(ClientFactory clients, string topic, bool fromBeginning, CancellationToken stop)
    {
        using var connection = new Connection(clients, new Vitals(clients.Logger), stop);
        var subscription = new TopicSubscription(connection, topic);

        // All records of a topic that is yet to be made are new.
        subscription.AddNewPartitions(fromBeginning || !connection.Exists(topic));
        while (!stop.IsCancellationRequested)
        {
            if (subscription.Next() is { } record)
                yield return record;
        }
    }

    private static void OnOutOfRange(Cursor cursor, long first, long end)
    {
        var reason = $"Records were lost: partition {cursor.Partition.Partition.Value} of {cursor.Partition.Topic} "
            + $"holds offsets {first} to {end}, and {cursor.Next} was next.";
        throw new KafkaException(new Error(ErrorCode.OffsetOutOfRange, reason));
    }

    private void AddNewPartitions(bool fromBeginning)
    {
        List<TopicPartition> added = [.. _connection.PartitionsOf(_topic).Skip(_reader.Cursors.Count)];
        var offsets = fromBeginning ? _connection.FirstOffsets(added) : _connection.EndOffsets(added);
        _reader.Add(offsets.Select(pair => new Cursor(pair.Key, pair.Value)));
        _connection.Vitals.Working();
        _partitionsCountedAt = Stopwatch.GetTimestamp();
    }

    private RawRecord? Next()
    {
        if (Stopwatch.GetElapsedTime(_partitionsCountedAt) >= BetweenPartitionCounts)
            AddNewPartitions(fromBeginning: true);

        if (!_reader.TryRead(waitMilliseconds: 50, out var cursor))
            return null;

        var message = _reader.Record;
        var offset = cursor.Next;
        cursor.Reach(offset + 1);
        return new()
        {
            TopicPartitionOffset = new(cursor.Partition, offset),
            Message = new()
            {
                Key = message.Key.IsNull ? null : _reader.Key.ToArray(),
                Value = message.Value.IsNull ? null : _reader.Value.ToArray(),
                Headers = message.Headers,
                Timestamp = message.Timestamp,
            },
        };
    }
}
