using Confluent.Kafka;

namespace RxPrivacy.Kafka.Reading;

/// <summary>
/// How far one partition has been read, and which times the event at that offset may have: from <see cref="Promised"/>
/// up to <see cref="Horizon"/>. Both follow from the offset and the surveys alone. Times are <see cref="DateTime.Ticks"/>.
/// </summary>
internal sealed class Cursor(TopicPartition partition, long next = 0)
{
    // The fences that reading has yet to reach.
    private readonly Queue<(long Time, long Offset)> _fences = new();

    // The unread offsets, cut where their horizon changes. The last stretch is not in the queue: it ends at Surveyed.
    // None of this is saved here, as the log of surveys has it.
    private readonly Queue<(long End, long Horizon)> _stretches = new();
    private long _lastHorizon;

    // The next offset at which Promised or Horizon changes.
    private long _nearestMark = long.MaxValue;

    public TopicPartition Partition => partition;

    /// <summary>The first offset not yet read.</summary>
    public long Next { get; private set; } = next;

    /// <summary>Every event dated before this that will ever count has been read. Any other is late.</summary>
    public long Promised { get; private set; }

    /// <summary>What <see cref="Promised"/> will be once every fence is reached.</summary>
    public long Fenced { get; private set; }

    /// <summary>The first offset that no survey has seen. A record from there on cannot be judged yet.</summary>
    public long Surveyed { get; private set; }

    /// <summary>The event at <see cref="Next"/>, once surveyed, is too far ahead if it is dated at or after this.</summary>
    public long Horizon { get; private set; }

    /// <summary>How far the partition is known to reach.</summary>
    public long KnownEnd => Math.Max(Next, Surveyed);

    public static Cursor Load(TopicPartition partition, byte[] saved)
    {
        using var reader = new BinaryReader(new MemoryStream(saved));
        var cursor = new Cursor(partition, next: reader.ReadInt64());
        cursor.Promise(time: reader.ReadInt64());
        while (reader.BaseStream.Position < saved.Length)
            cursor.Fence(time: reader.ReadInt64(), offset: reader.ReadInt64());

        return cursor;
    }

    /// <summary>Lets events dated before the time count only below the offset. The first fence for a time stands.</summary>
    public void Fence(long time, long offset)
    {
        if (time <= Fenced)
            return;

        Fenced = time;
        _fences.Enqueue((time, offset));
        PassMarks();
    }

    /// <summary>Gives a horizon to the offsets below the end that have none yet.</summary>
    public void Cover(long end, long horizon)
    {
        if (end <= Surveyed)
            return;

        if (horizon != _lastHorizon)
            _stretches.Enqueue((Surveyed, _lastHorizon));

        Surveyed = end;
        _lastHorizon = horizon;
        PassMarks();
    }

    /// <summary>Notes that everything below the offset has been dealt with.</summary>
    public void Reach(long offset)
    {
        Next = Math.Max(Next, offset);
        if (Next >= _nearestMark)
            PassMarks();
    }

    /// <summary>Takes over a promise that was made at or below <see cref="Next"/>.</summary>
    public void Promise(long time)
    {
        Promised = Math.Max(Promised, time);
        Fenced = Math.Max(Fenced, time);
    }

    /// <summary>Starts again at offset 0. Only for a topic whose records can safely be read twice.</summary>
    public void Rewind() => Next = 0;

    public byte[] Save()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Next);
        writer.Write(Promised);
        foreach (var (time, offset) in _fences)
        {
            writer.Write(time);
            writer.Write(offset);
        }

        return bytes.ToArray();
    }

    private void PassMarks()
    {
        while (_fences.TryPeek(out var passed) && passed.Offset <= Next)
            Promise(_fences.Dequeue().Time);

        while (_stretches.TryPeek(out var passed) && passed.End <= Next)
            _stretches.Dequeue();

        var nextFence = _fences.TryPeek(out var fence) ? fence.Offset : long.MaxValue;
        var stretch = _stretches.TryPeek(out var first) ? first : (End: long.MaxValue, Horizon: _lastHorizon);
        Horizon = stretch.Horizon;
        _nearestMark = Math.Min(nextFence, stretch.End);
    }
}
