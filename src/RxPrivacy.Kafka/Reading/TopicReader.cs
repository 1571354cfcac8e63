using System.Diagnostics.CodeAnalysis;
using Confluent.Kafka;
using RxPrivacy.Kafka.Clients;

namespace RxPrivacy.Kafka.Reading;

/// <summary>
/// Reads the partitions that it is handed, each from its cursor, and no offset twice. It belongs to no group, so there
/// is no rebalance and no <c>max.poll.interval.ms</c> to overrun. The caller moves a cursor past each record it is given.
/// </summary>
internal sealed class TopicReader
{
    private readonly Connection _connection;
    private readonly IReadOnlyList<string> _topics;
    private readonly OutOfRange _outOfRange;
    private readonly IConsumer<int, int> _consumer;
    private readonly Dictionary<TopicPartition, Cursor> _cursors = [];
    private readonly Copier _key = new();
    private readonly Copier _value = new();
    private Cursor? _latest;

    public TopicReader(Connection connection, IReadOnlyList<string> topics, OutOfRange outOfRange, bool needsHeaders = false)
    {
        _connection = connection;
        _topics = topics;
        _outOfRange = outOfRange;

        // Each field that is asked for costs an allocation per record.
        var fields = "timestamp";
        if (topics.Count > 1)
            fields += ",topic";

        if (needsHeaders)
            fields += ",headers";

        _consumer = connection.Clients.Consumer<int, int>(
            [("dotnet.consumer.consume.result.fields", fields)],
            builder => builder.SetKeyDeserializer(_key).SetValueDeserializer(_value));
        connection.OnClose(_consumer.Dispose);
    }

    /// <summary>Called when a cursor lies outside the offsets that its partition holds. It moves the cursor, or throws.</summary>
    public delegate void OutOfRange(Cursor cursor, long first, long end);

    public IReadOnlyCollection<Cursor> Cursors => _cursors.Values;

    /// <summary>The current record. Its key and value are lengths, or -1 for null.</summary>
    public ConsumeResult<int, int> Record { get; private set; } = new();

    public ReadOnlySpan<byte> Key => _key.Bytes;

    public ReadOnlySpan<byte> Value => _value.Bytes;

    /// <summary>Starts to read those of these partitions that are not being read already.</summary>
    public void Add(IEnumerable<Cursor> cursors)
    {
        List<TopicPartitionOffset> added = [];
        foreach (var cursor in cursors)
        {
            if (_cursors.TryAdd(cursor.Partition, cursor))
                added.Add(new(cursor.Partition, cursor.Next));
        }

        if (added.Count > 0)
            _consumer.IncrementalAssign(added);
    }

    public void Remove(TopicPartition partition)
    {
        _latest = null;
        if (_cursors.Remove(partition))
            _consumer.IncrementalUnassign([partition]);
    }

    /// <summary>How far each partition reached at its last fetch; negative before the first. It asks no broker.</summary>
    public Dictionary<TopicPartition, long> CachedHighWatermarks() =>
        _cursors.Keys.ToDictionary(partition => partition, partition => _consumer.GetWatermarkOffsets(partition).High.Value);

    /// <summary>
    /// Gives the cursor of the next record, moved up to it. False when none is at hand, which may be before the wait is over.
    /// </summary>
    public bool TryRead(int waitMilliseconds, [NotNullWhen(true)] out Cursor? cursor)
    {
        while (Poll(waitMilliseconds) is { } record)
        {
            // Only the first poll waits.
            waitMilliseconds = 0;
            cursor = CursorOf(record.Topic, record.Partition);
            if (cursor is null || record.Offset.Value < cursor.Next)
                continue;

            cursor.Reach(record.Offset.Value);
            if (!record.IsPartitionEOF)
            {
                Record = record;
                return true;
            }
        }

        cursor = null;
        return false;
    }

    private ConsumeResult<int, int>? Poll(int waitMilliseconds)
    {
        try
        {
            return _consumer.Consume(waitMilliseconds);
        }
        catch (ConsumeException failure) when (!failure.Error.IsFatal)
        {
            Recover(failure);
            return null;
        }
    }

    private void Recover(ConsumeException failure)
    {
        var stopsFetching = failure.Error.Code
            is ErrorCode.Local_AutoOffsetReset or ErrorCode.Local_LogTruncation or ErrorCode.OffsetOutOfRange;
        var cursor = stopsFetching ? CursorOf(failure.ConsumerRecord.Topic, failure.ConsumerRecord.Partition) : null;
        if (cursor is null)
        {
            _connection.Clients.Complain(failure.Error);
            return;
        }

        var (first, end) = _connection.Extent(cursor.Partition);
        if (cursor.Next < first || cursor.Next > end)
            _outOfRange(cursor, first, end);

        // Assigning the partition anew makes the client fetch again.
        Remove(cursor.Partition);
        Add([cursor]);
    }

    // The topic is null when only one is read. Records come in runs from one partition, so the latest is tried first.
    private Cursor? CursorOf(string? topic, Partition partition)
    {
        var latest = _latest?.Partition;
        var isLatest = latest?.Partition.Value == partition.Value && (topic is null || latest.Topic == topic);
        if (!isLatest)
            _latest = _cursors.GetValueOrDefault(new(topic ?? _topics[0], partition));

        return _latest;
    }

    /// <summary>Copies native bytes into one buffer, so that a record costs no array.</summary>
    private sealed class Copier : IDeserializer<int>
    {
        private byte[] _buffer = new byte[1024];
        private int _length;

        public ReadOnlySpan<byte> Bytes => _buffer.AsSpan(0, _length);

        public int Deserialize(ReadOnlySpan<byte> data, bool isNull, SerializationContext context)
        {
            if (data.Length > _buffer.Length)
                _buffer = new byte[Math.Max(data.Length, _buffer.Length * 2)];

            data.CopyTo(_buffer);
            _length = data.Length;
            return isNull ? -1 : _length;
        }
    }
}
