using System.Diagnostics;
using Confluent.Kafka;
using RxPrivacy.Definitions.Settings;
using static System.FormattableString;

namespace RxPrivacy.Kafka.Clients;

/// <summary>A record to send. <see cref="Partition.Any"/> lets the key choose.</summary>
internal readonly record struct Outgoing(TopicPartition To, byte[]? Key, byte[] Value)
{
    public int Size => (Key?.Length ?? 0) + (Value?.Length ?? 0);
}

/// <summary>
/// Records on their way to one topic. Each arrives at least once, always with the same bytes, and the last copies of those with
/// one key are in order. They go in waves, which shrink until they fit the topic's size limit.
/// </summary>
internal sealed class Shipment
{
    /// <summary>The offset of a record that was given up.</summary>
    public const long NotSent = -1;

    private static readonly TimeSpan BetweenInquiries = TimeSpan.FromSeconds(3);

    private readonly Connection _connection;
    private readonly IReadOnlyList<Outgoing> _records;
    private readonly long[] _offsets;

    // Places in the list of records.
    private Queue<int> _unsent;
    private List<int> _wave = [];

    // What the brokers said to each record of the wave.
    private Task<Error[]> _answers = Task.FromResult<Error[]>([]);
    private long _inquiredAt = Stopwatch.GetTimestamp();
    private string? _trouble;

    /// <summary>Starts sending.</summary>
    public Shipment(Connection connection, IReadOnlyList<Outgoing> records)
    {
        _connection = connection;
        _records = records;
        _offsets = new long[records.Count];
        _unsent = new(Enumerable.Range(0, records.Count));
        if (records.Count > 0)
            SendWave();
    }

    /// <summary>Is given the place of a record that is too large by itself. True gives it up; false waits for room.</summary>
    public Func<int, bool>? GivesUp { get; init; }

    /// <summary>Is called now and then during a long wait. It throws if the wait is in vain.</summary>
    public Action? CheckHope { get; init; }

    private string Topic => _records[0].To.Topic;

    private string What => $"{Topic} to take records";

    /// <summary>Waits until all are acknowledged, and gives an offset of each.</summary>
    /// <exception cref="SettingException">The topic will never take such records.</exception>
    public long[] Complete()
    {
        while (_wave.Count > 0)
        {
            _connection.Await(What, _answers, Inquire);
            if (Array.Find(_answers.Result, answer => answer.IsError) is { } error)
                Recover(error);
            else
                _connection.Waves.NoteSuccess(Topic);

            SendWave();
        }

        return _offsets;
    }

    private void Recover(Error error)
    {
        if (error.IsFatal)
            throw new KafkaException(error);

        if (error.Code == ErrorCode.InvalidRecord)
        {
            throw new SettingException(
                $"The topic {Topic}",
                $"refuses the pipeline's records ({error.Reason}), as a compacted topic does. Set its cleanup.policy=delete.");
        }

        var isTooLarge = error.Code is ErrorCode.MsgSizeTooLarge or ErrorCode.RecordListTooLarge;
        if (isTooLarge && _wave is [var only] && GivesUp?.Invoke(only) == true)
        {
            _offsets[only] = NotSent;
            return;
        }

        if (isTooLarge && _wave.Count > 1)
            _connection.Waves.Shrink(Topic, _wave.Sum(place => _records[place].Size));
        else
            _connection.BackOff(What, isTooLarge ? OverTheLimit(_records[_wave[0]]) : Explain(error));

        _unsent = new([.. ToSendAgain(), .. _unsent]);
    }

    private static string OverTheLimit(Outgoing record) =>
        Invariant($"one of {record.Size:N0} bytes is over its size limit. Raise the topic's max.message.bytes");

    // What the brokers answered is a better reason than any that their metadata suggests.
    private string Explain(Error error)
    {
        var suspected = Inquire();
        return error.IsLocalError && suspected is not null ? suspected : TopicTrouble.Describe(Topic, error);
    }

    // Those that failed, and the rare one that overtook a failed record of its own key.
    private List<int> ToSendAgain()
    {
        List<int> again = [];
        HashSet<string> heldUp = [];
        foreach (var (place, answer) in _wave.Zip(_answers.Result))
        {
            var key = _records[place].Key is { } bytes ? Convert.ToBase64String(bytes) : null;
            if (answer.IsError && key is not null)
                heldUp.Add(key);
            if (answer.IsError || (key is not null && heldUp.Contains(key)))
                again.Add(place);
        }

        return again;
    }

    // The client retries much by itself, and says nothing meanwhile.
    private string? Inquire()
    {
        if (Stopwatch.GetElapsedTime(_inquiredAt) < BetweenInquiries)
            return _trouble;

        CheckHope?.Invoke();
        _trouble = _connection.TroubleOfWriting(Topic);
        _inquiredAt = Stopwatch.GetTimestamp();
        return _trouble;
    }

    private void SendWave()
    {
        _wave = [];
        var room = _connection.Waves.BytesFor(Topic);
        while (_unsent.TryPeek(out var next) && (_wave.Count == 0 || _records[next].Size <= room))
        {
            room -= _records[next].Size;
            _wave.Add(_unsent.Dequeue());
        }

        var done = new TaskCompletionSource<Error[]>();
        var answers = new Error[_wave.Count];
        var unanswered = _wave.Count;
        _answers = done.Task;
        foreach (var (index, place) in _wave.Index())
        {
            Produce(_records[place], (offset, answer) =>
            {
                _offsets[place] = offset;
                answers[index] = answer;
                if (Interlocked.Decrement(ref unanswered) == 0)
                    done.SetResult(answers);
            });
        }
    }

    private void Produce(Outgoing record, Action<long, Error> onAnswer)
    {
        try
        {
            var message = new Message<byte[]?, byte[]?> { Key = record.Key, Value = record.Value };
            _connection.Producer.Produce(record.To, message, report => onAnswer(report.Offset, report.Error));
        }
        catch (KafkaException refusal)
        {
            onAnswer(NotSent, refusal.Error);
        }
    }
}
