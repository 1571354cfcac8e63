using System.Buffers.Binary;
using System.Text;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>Collects one input partition's events into the layout of <see cref="BatchFormat"/>.</summary>
internal sealed class BatchWriter(BatchFormat format, long from)
{
    // Enough bytes for an offset, a time and a user; or for a bin, a value, an item and a key's length.
    private const int MostPerPart = 48;

    private byte[] _bytes = new byte[1024];
    private long _lastOffset = from;
    private long _lastTimeInUnits;

    /// <summary>The first offset of the batch being collected.</summary>
    public long From { get; private set; } = from;

    public int Length { get; private set; }

    /// <summary>What <see cref="Length"/> was before the events of the last record: 0 unless the batch has several.</summary>
    public int LengthBeforeLast { get; private set; }

    /// <summary>Whether the last event so far is of the record at this offset.</summary>
    public bool EndsAt(long offset) => Length > 0 && _lastOffset == offset;

    public void Add(long offset, long time, ItemId user, ReadOnlySpan<Contribution> contributions)
    {
        if (!EndsAt(offset))
            LengthBeforeLast = Length;

        Reserve(MostPerPart * (contributions.Length + 1));
        var timeInUnits = (time - format.TimeOrigin) / format.TimeUnit;
        Whole((ulong)(offset - _lastOffset));
        Signed(timeInUnits - _lastTimeInUnits);
        _lastOffset = offset;
        _lastTimeInUnits = timeInUnits;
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
                Text((string)offered.Payload!, roomAfter: MostPerPart * contributions.Length);
        }
    }

    /// <summary>Ends the batch, and starts the next at <see cref="BatchHeader.To"/>.</summary>
    public byte[] Finish(BatchHeader header)
    {
        // The header is written after the events, and copied in front of them.
        var endOfEvents = Length;
        Reserve(MostPerPart * 2);
        Whole((ulong)header.Topic);
        Whole((ulong)header.Partition);
        Whole((ulong)header.Generation);
        Whole((ulong)header.From);
        Whole((ulong)header.To);

        ReadOnlySpan<byte> roomForChecksum = [0, 0, 0, 0];
        byte[] batch = [.. roomForChecksum, .. _bytes.AsSpan(endOfEvents..Length), .. _bytes.AsSpan(..endOfEvents)];
        BinaryPrimitives.WriteUInt32LittleEndian(batch, format.ChecksumOf(batch.AsSpan(sizeof(uint))));
        StartAt(header.To);
        return batch;
    }

    private void StartAt(long offset)
    {
        From = offset;
        Length = 0;
        LengthBeforeLast = 0;
        _lastOffset = offset;
        _lastTimeInUnits = 0;
    }

    private void Reserve(int room)
    {
        if (Length + room > _bytes.Length)
            Array.Resize(ref _bytes, 2 * (Length + room));
    }

    // Seven bits to a byte, lowest first. The top bit says that another byte follows.
    private void Whole(ulong number)
    {
        for (; number >= 0x80; number >>= 7)
            _bytes[Length++] = (byte)(number | 0x80);

        _bytes[Length++] = (byte)number;
    }

    // Zigzag: 0, -1, 1, -2 become 0, 1, 2, 3.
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
