using System.Diagnostics.CodeAnalysis;
using Confluent.Kafka;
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

    public InputRecords(PipelineContext context, Connection connection, ItemHasher hasher)
    {
        _context = context;
        _connection = connection;
        _decoder = new(context.Definition, hasher, context.Counters.Rejections, context.Deserializer);
        _reader = new(connection, context.Inputs, OnOutOfRange, _decoder.NeedsHeaders);
    }

    /// <inheritdoc cref="TopicReader.Add"/>
    public void Add(IEnumerable<Cursor> cursors) => _reader.Add(cursors);

    public void Remove(TopicPartition partition) => _reader.Remove(partition);

    /// <inheritdoc cref="TopicReader.TryRead"/>
    public bool TryFetch(int waitMilliseconds, [NotNullWhen(true)] out Cursor? cursor) =>
        _reader.TryRead(waitMilliseconds, out cursor);

    /// <summary>Decodes the record last fetched, hands over its event if it has one, and moves the cursor past it.</summary>
    public void Deliver(Cursor cursor, IEventSink sink)
    {
        if (Decode(cursor.Partition.Topic) == DecodeResult.Event)
        {
            var decoded = _decoder.Event;
            sink.Accept(cursor, decoded.Time, decoded.User, decoded.Contributions);
        }

        cursor.Reach(cursor.Next + 1);
        _context.Counters.RecordsRead++;
    }

    /// <inheritdoc cref="RecordDecoder.ExplainSilence"/>
    public string? ExplainSilence() => _decoder.ExplainSilence();

    public void Dispose() => _decoder.Dispose();

    private DecodeResult Decode(string topic)
    {
        var message = _reader.Record.Message;
        var timestamp = message.Timestamp.UnixTimestampMs;
        while (true)
        {
            var result = _decoder.Decode(_reader.Value, _reader.Key, message.Headers, timestamp, topic);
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
