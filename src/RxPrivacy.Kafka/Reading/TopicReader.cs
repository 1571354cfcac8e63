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
    private readonly Fetcher _fetcher;
    private readonly Dictionary<TopicPartition, Cursor> _cursors = [];
    private Cursor? _latest;

    public TopicReader(
        Connection connection,
        IReadOnlyList<string> topics,
        OutOfRange outOfRange,
        bool needsHeaders = false,
        bool readsAhead = false)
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

        _fetcher = new(connection, fields, readsAhead);
    }

    /// <summary>Called when a cursor lies outside the offsets that its partition holds. It moves the cursor, or throws.</summary>
    public delegate void OutOfRange(Cursor cursor, long first, long end);

    public IReadOnlyCollection<Cursor> Cursors => _cursors.Values;

    /// <summary>The current record. Like its key and its value, it holds until the next read.</summary>
    public ref readonly FetchedRecord Record => ref _fetcher.Current;

    public ReadOnlySpan<byte> Key => _fetcher.BytesAt(Record.Key);

    public ReadOnlySpan<byte> Value => _fetcher.BytesAt(Record.Value);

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
            _fetcher.Assign(added);
    }

    public void Remove(TopicPartition partition)
    {
        _latest = null;
        if (_cursors.Remove(partition))
            _fetcher.Unassign(partition);
    }

    /// <summary>How far each partition reached at its last fetch; negative before the first. It asks no broker.</summary>
    public Dictionary<TopicPartition, long> CachedHighWatermarks() =>
        _cursors.Keys.ToDictionary(partition => partition, _fetcher.CachedHighWatermark);

    /// <summary>
    /// Gives the cursor of the next record, moved up to it. False when none is at hand, which may be before the wait is over.
    /// </summary>
    public bool TryRead(int waitMilliseconds, [NotNullWhen(true)] out Cursor? cursor)
    {
        while (Poll(waitMilliseconds))
        {
            // Only the first poll waits.
            waitMilliseconds = 0;
            ref readonly var record = ref Record;
            cursor = CursorOf(record.Topic, record.Partition);
            if (cursor is null || record.Offset < cursor.Next)
                continue;

            cursor.Reach(record.Offset);
            if (!record.IsEnd)
                return true;
        }

        cursor = null;
        return false;
    }

    private bool Poll(int waitMilliseconds)
    {
        try
        {
            return _fetcher.MoveNext(waitMilliseconds);
        }
        catch (ConsumeException failure) when (!failure.Error.IsFatal)
        {
            Recover(failure);
            return false;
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
}
