using System.Diagnostics.CodeAnalysis;
using Confluent.Kafka;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Decoding;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Refusals;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Input;

/// <summary>Reads partitions of the input and decodes their records. It knows no clock, so a record may take any time.</summary>
internal sealed class InputRecords : IDisposable
{
    /// <summary>How many records a caller takes before it sees to its other work.</summary>
    public const int PerTurn = 4096;

    private readonly PipelineContext _context;
    private readonly Connection _connection;
    private readonly RecordDecoder _decoder;
    private readonly TopicReader _reader;

    // Every record below these offsets was written before the registry gave any "not found" that the decoder remembers.
    private Dictionary<TopicPartition, long> _writtenBeforeAsking = [];

    public InputRecords(PipelineContext context, Connection connection, ItemHasher hasher)
    {
        _context = context;
        _connection = connection;
        _decoder = new(context.Definition, hasher, context.Counters.Rejections, context.Deserializer);
        _reader = new(connection, context.Inputs, OnOutOfRange, _decoder.NeedsHeaders, readsAhead: true);
    }

    /// <inheritdoc cref="RecordDecoder.IdForm"/>
    public IdForm IdForm
    {
        get => _decoder.IdForm;
        set => _decoder.IdForm = value;
    }

    /// <inheritdoc cref="TopicReader.Add"/>
    public void Add(IEnumerable<Cursor> cursors) => _reader.Add(cursors);

    public void Remove(TopicPartition partition) => _reader.Remove(partition);

    /// <inheritdoc cref="TopicReader.TryRead"/>
    public bool TryFetch(int waitMilliseconds, [NotNullWhen(true)] out Cursor? cursor) =>
        _reader.TryRead(waitMilliseconds, out cursor);

    /// <summary>Decodes the record last fetched, hands over its events, and moves the cursor past it.</summary>
    public void Deliver(Cursor cursor, IEventSink sink)
    {
        if (_decoder.HasUnknownSchemas)
            ForgetAnswersOlderThan(cursor);

        var hasEvent = Decode(cursor.Partition.Topic) == DecodeResult.Event;
        while (hasEvent)
        {
            var decoded = _decoder.Event;
            sink.Accept(cursor, decoded.Time, decoded.User, decoded.Contributions);
            hasEvent = _decoder.ReadNext();
        }

        cursor.Reach(cursor.Next + 1);
        _context.Counters.RecordsRead++;
    }

    /// <inheritdoc cref="RecordDecoder.ExplainSilence"/>
    public string? ExplainSilence() => _decoder.ExplainSilence();

    public void Dispose() => _decoder.Dispose();

    // A producer registers a schema before it writes with it. So "not found" holds for the records that existed when the
    // registry was asked, and for no later one: otherwise one early record could have later, good ones dropped.
    private void ForgetAnswersOlderThan(Cursor record)
    {
        if (record.Next < _writtenBeforeAsking.GetValueOrDefault(record.Partition))
            return;

        _writtenBeforeAsking = _reader.CachedHighWatermarks();
        _decoder.ForgetUnknownSchemas();
    }

    private DecodeResult Decode(string topic)
    {
        ref readonly var message = ref _reader.Record;
        var timestamp = message.Timestamp.UnixTimestampMs;
        var key = message.Key.IsNull ? RecordParts.None : RecordParts.Key;
        var value = message.Value.IsNull ? RecordParts.None : RecordParts.Value;
        while (true)
        {
            var result = _decoder.Decode(_reader.Value, _reader.Key, message.Headers, timestamp, topic, key | value);
            if (result != DecodeResult.Retry)
                return result;

            _connection.BackOff("the schema registry", _decoder.WaitReason ?? "no answer yet");
        }
    }

    private void OnOutOfRange(Cursor cursor, long first, long end)
    {
        if (cursor.Next > end)
            throw Refusal.InputReplaced(cursor.Partition, end, cursor.Next);

        var lost = first - cursor.Next;
        _context.Counters.RecordsLost += lost;
        _context.Logger.InputLost(lost, cursor.Partition.Topic, cursor.Partition.Partition, cursor.Next, first - 1);
        cursor.Reach(first);
    }
}
