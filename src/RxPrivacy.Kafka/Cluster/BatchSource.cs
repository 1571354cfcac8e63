using System.Diagnostics;
using System.Numerics;
using Confluent.Kafka;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Clients;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Monitoring;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Kafka.Surveys;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>
/// The releaser's source. It keeps the input's cursors itself, and takes from a batch only the offsets that come next.
/// So it does not matter how many readers send an offset, or in what order: each counts once, and none is passed by.
/// A batch waits until a stored survey has seen its offsets, so neither does it matter when they are sent.
/// </summary>
internal sealed class BatchSource : IEventSource
{
    private const int BytesPerRead = 1 << 20;
    private static readonly TimeSpan BetweenPartitionCounts = TimeSpan.FromSeconds(5);
    private static readonly TimeSpan SuspectAfter = TimeSpan.FromSeconds(1);

    private readonly PipelineContext _context;
    private readonly Connection _connection;
    private readonly CursorTable _cursors;
    private readonly SurveyLog _surveys;
    private readonly long _generation;
    private readonly string _topic;
    private readonly BatchFormat _format;
    private readonly TopicReader _reader;
    private readonly Contribution[] _contributions;
    private long _partitionsCountedAt;

    // The cursor, in the internal topic, of a batch that has been fetched and not dealt with.
    private Cursor? _waiting;
    private long _waitingSince;

    /// <summary>
    /// Reads batches for a state with these cursors and surveys, this generation of the ledger and this form of ids.
    /// </summary>
    public BatchSource(
        PipelineContext context, Connection connection, CursorTable cursors, SurveyLog surveys, long generation, IdForm idForm)
    {
        _context = context;
        _connection = connection;
        _cursors = cursors;
        _surveys = surveys;
        _generation = generation;
        _topic = context.Definition.Cluster.Topic;
        _format = new(context, idForm);
        _contributions = new Contribution[_format.Metrics.Length];
        _reader = new(connection, [_topic], OnOutOfRange);
    }

    public bool Read(IEventSink sink, int waitMilliseconds)
    {
        AddNewPartitions();
        var before = _context.Counters.RecordsRead;
        var bytes = 0;
        while (bytes < BytesPerRead)
        {
            var patience = bytes == 0 ? waitMilliseconds : 0;
            if (_waiting is null)
            {
                if (!_reader.TryRead(patience, out _waiting))
                    break;

                _waitingSince = Stopwatch.GetTimestamp();
            }

            if (!TryApply(_reader.Value, sink))
            {
                _surveys.AwaitNext(patience);
                break;
            }

            _waiting.Reach(_waiting.Next + 1);
            _waiting = null;

            // One more, so that a run of empty records also ends the turn.
            bytes += _reader.Value.Length + 1;
        }

        return _context.Counters.RecordsRead > before;
    }

    /// <summary>The readers see the records, and say why.</summary>
    public string? ExplainSilence() => null;

    public void Dispose()
    {
    }

    private void AddNewPartitions()
    {
        if (Stopwatch.GetElapsedTime(_partitionsCountedAt) < BetweenPartitionCounts)
            return;

        _reader.Add(_cursors.Grow(_topic, _connection.PartitionCount(_topic)));
        _partitionsCountedAt = Stopwatch.GetTimestamp();
    }

    // False when the batch must wait for a survey.
    private bool TryApply(ReadOnlySpan<byte> bytes, IEventSink sink)
    {
        var batch = new BatchReader(_format, bytes);
        if (batch.ReadHeader() is not { } header)
        {
            CountRefusal();
            return true;
        }

        // Its offsets may be those of an input that has since been replaced. The readers send everything anew.
        // A later generation is that of a reset that raced with this state's own, and so of the same input.
        if (header.Generation < _generation)
            return true;

        var topic = _context.Inputs[header.Topic];
        var cursor = _cursors[topic].ElementAtOrDefault(header.Partition);
        var next = cursor?.Next ?? 0;

        // After a gap the partition waits. Its reader sees that from the committed offsets, and goes back.
        var leavesGap = header.From > next;
        var isRepeat = header.To <= next;
        if (leavesGap || isRepeat)
            return true;

        var surveyed = cursor?.Surveyed ?? 0;
        if (header.To > surveyed && !_surveys.IsComplete)
            return RefuseIfBeyondTheInput(header);

        // What came after the last tick's fence stays unread, for a run with a later end.
        var until = Math.Min(header.To, surveyed);
        if (cursor is not null && until > next)
        {
            _context.Counters.RecordsRead += until - next;
            batch.ReadEvents(header.From, until, cursor, sink, _contributions);
            cursor.Reach(until);
        }

        return true;
    }

    // No survey will ever see the offsets of a batch that was left by some earlier input. True if it is refused.
    private bool RefuseIfBeyondTheInput(BatchHeader header)
    {
        if (Stopwatch.GetElapsedTime(_waitingSince) < SuspectAfter)
            return false;

        _waitingSince = Stopwatch.GetTimestamp();
        var partition = new TopicPartition(_context.Inputs[header.Topic], header.Partition);
        var exists = header.Partition < _connection.PartitionCount(partition.Topic);
        if (exists && header.To <= _connection.EndOffsets([partition])[partition])
            return false;

        CountRefusal();
        return true;
    }

    private void CountRefusal()
    {
        // Logged ever more rarely: at the first, the second, the fourth and so on.
        var refused = ++_context.Counters.BatchesRefused;
        if (BitOperations.IsPow2(refused))
            _context.Logger.BatchesRefused(refused, _topic);
    }

    private void OnOutOfRange(Cursor cursor, long first, long end)
    {
        _context.Logger.BatchesLost(_topic, cursor.Partition.Partition);
        cursor.Rewind();
        cursor.Reach(first);
    }
}
