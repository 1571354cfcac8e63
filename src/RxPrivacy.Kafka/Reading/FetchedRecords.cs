using Confluent.Kafka;

namespace RxPrivacy.Kafka.Reading;

/// <summary>Where a key or a value lies among the bytes of its <see cref="FetchedRecords"/>. Null has the length -1.</summary>
internal readonly record struct Extent(int Start, int Length)
{
    public bool IsNull => Length < 0;
}

/// <summary>A record, or the mark of a partition's end. Its topic is null when only one is read.</summary>
internal record struct FetchedRecord(string? Topic, int Partition, long Offset, bool IsEnd)
{
    public Extent Key { get; set; }

    public Extent Value { get; set; }

    public Timestamp Timestamp { get; set; }

    public Headers? Headers { get; set; }

    /// <summary>Whether its partition has been given up since it was fetched.</summary>
    public bool IsDropped { get; set; }
}

/// <summary>Records in a consumer's order, with their bytes in one buffer, so that none costs an array.</summary>
/// <param name="most">How many it holds.</param>
internal sealed class FetchedRecords(int most)
{
    private const int MostBytes = 1 << 20;

    private readonly FetchedRecord[] _records = new FetchedRecord[most];
    private byte[] _bytes = new byte[1024];
    private int _length;

    public int Count { get; private set; }

    public bool IsFull => Count == most || _length >= MostBytes;

    /// <summary>What the consumer threw after the last of them, if anything.</summary>
    public Exception? Failure { get; set; }

    public ref readonly FetchedRecord this[int index] => ref _records[index];

    public ReadOnlySpan<byte> BytesAt(Extent extent) => extent.IsNull ? [] : _bytes.AsSpan(extent.Start, extent.Length);

    public void Clear()
    {
        Count = 0;
        _length = 0;
        Failure = null;
    }

    public Extent Copy(ReadOnlySpan<byte> data)
    {
        var start = _length;
        if (start + data.Length > _bytes.Length)
            Array.Resize(ref _bytes, Math.Max(start + data.Length, 2 * _bytes.Length));

        data.CopyTo(_bytes.AsSpan(start));
        _length += data.Length;
        return new(start, data.Length);
    }

    public void Add(ConsumeResult<Extent, Extent> result)
    {
        ref var record = ref _records[Count++];
        record.Topic = result.Topic;
        record.Partition = result.Partition.Value;
        record.Offset = result.Offset.Value;
        record.IsEnd = result.IsPartitionEOF;
        record.IsDropped = false;
        if (record.IsEnd)
            return;

        record.Key = result.Message.Key;
        record.Value = result.Message.Value;
        record.Timestamp = result.Message.Timestamp;
        record.Headers = result.Message.Headers;
    }

    public void Drop(TopicPartition partition)
    {
        foreach (ref var record in _records.AsSpan(0, Count))
            record.IsDropped |= record.Partition == partition.Partition && (record.Topic ?? partition.Topic) == partition.Topic;
    }
}
