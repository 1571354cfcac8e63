using System.Buffers.Binary;
using System.Text;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>Collects one input partition's events into the layout of <see cref="BatchFormat"/>.</summary>
internal sealed class BatchWriter(BatchFormat format, long from)
{
    // An offset, a time and a user; or a bin, a value, an item and a key's length.
    private const int MostPerPart = 48;

    private byte[] _bytes = new byte[1024];
    private long _offset = from;
    private long _time;

    /// <summary>The first offset of the batch being collected.</summary>
    public long From { get; private set; } = from;

    public int Length { get; private set; }

    public void Add(long offset, long time, ItemId user, ReadOnlySpan<Contribution> contributions)
    {
        Reserve(MostPerPart * (contributions.Length + 1));
        var units = (time - format.TimeOrigin) / format.TimeUnit;
        Whole((ulong)(offset - _offset));
        Signed(units - _time);
        (_offset, _time) = (offset, units);
        if (format.HasUser)
            Id(user);

        for (var metric = 0; metric < contributions.Length; metric++)
        {
            ref readonly var offered = ref contributions[metric];
            var carries = offered.Present ? format.Metrics[metric] : Carries.Nothing;
            Whole(offered.Present ? (ulong)offered.Bin + 1 : 0);
            if (carries.HasFlag(Carries.Value))
                Number(offered.Value);

            if (carries.HasFlag(Carries.Item))
                Id(offered.Item);

            if (carries.HasFlag(Carries.Key))
                Text((string)offered.Payload!, MostPerPart * contributions.Length);
        }
    }

    /// <summary>Ends the batch, and starts the next at <see cref="BatchHeader.To"/>.</summary>
    public byte[] Finish(BatchHeader header)
    {
        var events = Length;
        Reserve(MostPerPart * 2);
        foreach (var number in (ReadOnlySpan<long>)[header.Topic, header.Partition, header.Generation, header.From, header.To])
            Whole((ulong)number);

        byte[] batch = [0, 0, 0, 0, .. _bytes.AsSpan(events..Length), .. _bytes.AsSpan(..events)];
        BinaryPrimitives.WriteUInt32LittleEndian(batch, format.ChecksumOf(batch.AsSpan(sizeof(uint))));
        (From, _offset, _time, Length) = (header.To, header.To, 0, 0);
        return batch;
    }

    private void Reserve(int room)
    {
        if (Length + room > _bytes.Length)
            Array.Resize(ref _bytes, 2 * (Length + room));
    }

    private void Whole(ulong number)
    {
        for (; number >= 0x80; number >>= 7)
            _bytes[Length++] = (byte)(number | 0x80);

        _bytes[Length++] = (byte)number;
    }

    private void Signed(long number) => Whole((ulong)((number << 1) ^ (number >> 63)));

    // A small whole number is sent as itself + 1, and any other as 0 and its eight bytes.
    private void Number(double number)
    {
        var isSmall = number is >= 0 and < int.MaxValue && double.IsInteger(number);
        Whole(isSmall ? (ulong)number + 1 : 0);
        if (!isSmall)
            Word(BitConverter.DoubleToUInt64Bits(number));
    }

    private void Id(ItemId id)
    {
        Word(id.Low);
        Word(id.High);
    }

    private void Word(ulong word)
    {
        BinaryPrimitives.WriteUInt64LittleEndian(_bytes.AsSpan(Length), word);
        Length += sizeof(ulong);
    }

    private void Text(string text, int roomAfter)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        Reserve(length + roomAfter);
        Whole((ulong)length);
        Length += Encoding.UTF8.GetBytes(text, _bytes.AsSpan(Length));
    }
}
