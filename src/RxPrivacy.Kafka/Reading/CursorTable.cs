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

    public bool HasMoved => All.Any(cursor => !_saved.TryGetValue(cursor, out var saved) || saved.Next != cursor.Next);

    public IReadOnlyList<TopicPartitionOffset> Offsets => [.. All.Select(cursor => new TopicPartitionOffset(cursor.Partition, cursor.Next))];

    private IEnumerable<Cursor> All => _topics.Values.SelectMany(cursors => cursors);

    /// <summary>A topic's cursors, by partition.</summary>
    public IReadOnlyList<Cursor> this[string topic] => Of(topic);

    public static CursorTable Load(IStateStore store)
    {
        var table = new CursorTable();
        var cursors = store.Read(Section).Select(entry =>
            Cursor.Load(new(Encoding.UTF8.GetString(entry.Key.AsSpan(sizeof(int))), BinaryPrimitives.ReadInt32BigEndian(entry.Key)), entry.Value));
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
            cursors.Add(new(new(topic, cursors.Count)));
            cursors[^1].Promise(fenced);
        }

        return cursors;
    }

    /// <summary>How many offsets have been surveyed and not yet read.</summary>
    public long Unread(IReadOnlyList<string> topics) => topics.SelectMany(Of).Sum(cursor => cursor.KnownEnd - cursor.Next);

    /// <summary>The partition that is complete up to the earliest time. Every topic must have been grown.</summary>
    public Cursor Slowest(IReadOnlyList<string> topics) => topics.SelectMany(Of).MinBy(cursor => cursor.Promised)!;

    public void Save(IStateStore store)
    {
        foreach (var cursor in All)
        {
            var now = (cursor.Next, cursor.Promised, cursor.Fenced);
            if (_saved.TryGetValue(cursor, out var saved) && saved == now)
                continue;

            byte[] key = [0, 0, 0, 0, .. Encoding.UTF8.GetBytes(cursor.Partition.Topic)];
            BinaryPrimitives.WriteInt32BigEndian(key, cursor.Partition.Partition);
            store.Put(Section, key, cursor.Save());
            _saved[cursor] = now;
        }
    }

    private List<Cursor> Of(string topic) => _topics.TryGetValue(topic, out var cursors) ? cursors : _topics[topic] = [];
}
