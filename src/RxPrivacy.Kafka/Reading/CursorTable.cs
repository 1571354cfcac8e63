using System.Buffers.Binary;
using System.Text;
using Confluent.Kafka;
using RxPrivacy.State;

namespace RxPrivacy.Kafka.Reading;

/// <summary>The cursors of every known partition. They are saved in the same write as what was read through them.</summary>
internal sealed class CursorTable
{
    private const string Section = "$cursors";

    private readonly Dictionary<string, List<Cursor>> _topics = [];
    private readonly Dictionary<Cursor, (long Next, long Promised, long Fenced)> _saved = [];
    private bool _mustRewrite;

    /// <summary>Whether a cursor is new, or has read on, since the last save.</summary>
    public bool HasMoved => All.Any(cursor => !_saved.TryGetValue(cursor, out var saved) || saved.Next != cursor.Next);

    public IReadOnlyList<TopicPartitionOffset> Offsets =>
        [.. All.Select(cursor => new TopicPartitionOffset(cursor.Partition, cursor.Next))];

    private IEnumerable<Cursor> All => _topics.Values.SelectMany(cursors => cursors);

    /// <summary>A topic's cursors, by partition.</summary>
    public IReadOnlyList<Cursor> this[string topic] => Of(topic);

    public static CursorTable Load(IStateStore store)
    {
        var table = new CursorTable();
        var cursors = store.Read(Section).Select(entry => Cursor.Load(PartitionOf(entry.Key), entry.Value));
        foreach (var cursor in cursors.OrderBy(cursor => cursor.Partition.Partition.Value))
            table.Of(cursor.Partition.Topic).Add(cursor);

        return table;
    }

    /// <summary>Adds cursors until the topic has this many, and returns all of them.</summary>
    public IReadOnlyList<Cursor> Grow(string topic, int partitions)
    {
        var cursors = Of(topic);
        if (cursors.Count >= partitions)
            return cursors;

        // A new partition did not exist when the earlier fences were set, so its fence for those times is offset 0.
        var fenced = cursors.Select(cursor => cursor.Fenced).DefaultIfEmpty().Max();
        while (cursors.Count < partitions)
        {
            var added = new Cursor(new TopicPartition(topic, cursors.Count));
            added.Promise(fenced);
            cursors.Add(added);
        }

        return cursors;
    }

    /// <summary>How many offsets have been surveyed and not yet read.</summary>
    public long Unread(IReadOnlyList<string> topics) => topics.SelectMany(Of).Sum(cursor => cursor.KnownEnd - cursor.Next);

    /// <summary>The partition that is complete up to the earliest time. Every topic must have been grown.</summary>
    public Cursor Slowest(IReadOnlyList<string> topics) => topics.SelectMany(Of).MinBy(cursor => cursor.Promised)!;

    /// <summary>Forgets a topic's cursors. The next save removes them from the store.</summary>
    public void Forget(string topic)
    {
        _topics.Remove(topic);
        _saved.Clear();
        _mustRewrite = true;
    }

    /// <summary>Moves a cursor back within a partition that has lost its tail. Its promise stands; its fences go.</summary>
    public void CutBack(Cursor cursor, long end)
    {
        var shorter = new Cursor(cursor.Partition, Math.Min(cursor.Next, end));
        shorter.Promise(cursor.Promised);
        Of(cursor.Partition.Topic)[cursor.Partition.Partition] = shorter;
        _saved.Remove(cursor);
    }

    public void Save(IStateStore store)
    {
        if (_mustRewrite)
            store.Clear(Section);

        _mustRewrite = false;
        foreach (var cursor in All)
        {
            var now = (cursor.Next, cursor.Promised, cursor.Fenced);
            if (_saved.TryGetValue(cursor, out var saved) && saved == now)
                continue;

            store.Put(Section, KeyOf(cursor.Partition), cursor.Save());
            _saved[cursor] = now;
        }
    }

    // A cursor is stored under its partition's number, followed by its topic's name.
    private static byte[] KeyOf(TopicPartition partition)
    {
        byte[] key = [0, 0, 0, 0, .. Encoding.UTF8.GetBytes(partition.Topic)];
        BinaryPrimitives.WriteInt32BigEndian(key, partition.Partition);
        return key;
    }

    private static TopicPartition PartitionOf(byte[] key)
    {
        var topic = Encoding.UTF8.GetString(key.AsSpan(sizeof(int)));
        return new(topic, BinaryPrimitives.ReadInt32BigEndian(key));
    }

    private List<Cursor> Of(string topic)
    {
        if (!_topics.TryGetValue(topic, out var cursors))
        {
            cursors = [];
            _topics.Add(topic, cursors);
        }

        return cursors;
    }
}
