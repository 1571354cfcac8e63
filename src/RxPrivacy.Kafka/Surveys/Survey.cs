using RxPrivacy.Kafka.Reading;

namespace RxPrivacy.Kafka.Surveys;

/// <summary>
/// One look at how far the input reaches, and what the clock said then. Times are <see cref="DateTime.Ticks"/>.
/// </summary>
/// <param name="Due">An event dated before this is late if it lies at or past its partition's end.</param>
/// <param name="Horizon">An event that no earlier survey saw is too far ahead if it is dated at or after this.</param>
/// <param name="Ends">The end offsets, by the topic's place among the inputs and then by partition.</param>
internal sealed record Survey(long Due, long Horizon, long[][] Ends)
{
    public static Survey FromBytes(byte[] bytes)
    {
        using var reader = new BinaryReader(new MemoryStream(bytes));
        var due = reader.ReadInt64();
        var horizon = reader.ReadInt64();
        var ends = new long[reader.Read7BitEncodedInt()][];
        for (var topic = 0; topic < ends.Length; topic++)
        {
            ends[topic] = new long[reader.Read7BitEncodedInt()];
            for (var partition = 0; partition < ends[topic].Length; partition++)
                ends[topic][partition] = reader.Read7BitEncodedInt64();
        }

        return new(due, horizon, ends);
    }

    /// <summary>A partition's end. One that did not exist yet had no records.</summary>
    public long EndOf(int topic, int partition) => partition < Ends[topic].Length ? Ends[topic][partition] : 0;

    /// <summary>Sets the cursors' fences and horizons. Surveys come in order, and a repeat changes nothing.</summary>
    public void ApplyTo(CursorTable cursors, IReadOnlyList<string> topics)
    {
        foreach (var (place, topic) in topics.Index())
        {
            foreach (var cursor in cursors.Grow(topic, Ends[place].Length))
            {
                var end = EndOf(place, cursor.Partition.Partition);
                cursor.Fence(Due, end);
                cursor.Cover(end, Horizon);
            }
        }
    }

    /// <summary>Whether the cursors have read all that this survey saw.</summary>
    public bool IsPassedBy(CursorTable cursors, IReadOnlyList<string> topics)
    {
        foreach (var (place, topic) in topics.Index())
        {
            if (cursors[topic].Any(cursor => cursor.Next < EndOf(place, cursor.Partition.Partition)))
                return false;
        }

        return true;
    }

    /// <summary>Whether leaving this survey out from between two others would change the verdict on no event.</summary>
    public bool AddsNothingBetween(Survey before, Survey after)
    {
        var addsNoFence = Due == before.Due || (HasSameEndsAs(after) && Due <= after.Due);
        var addsNoHorizon = Horizon == after.Horizon || HasSameEndsAs(before);
        return addsNoFence && addsNoHorizon;
    }

    public bool Repeats(Survey other) => Due == other.Due && Horizon == other.Horizon && HasSameEndsAs(other);

    public byte[] ToBytes()
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        writer.Write(Due);
        writer.Write(Horizon);
        writer.Write7BitEncodedInt(Ends.Length);
        foreach (var ends in Ends)
        {
            writer.Write7BitEncodedInt(ends.Length);
            foreach (var end in ends)
                writer.Write7BitEncodedInt64(end);
        }

        return bytes.ToArray();
    }

    private bool HasSameEndsAs(Survey other) =>
        Ends.Zip(other.Ends).All(pair => pair.First.AsSpan().SequenceEqual(pair.Second));
}
