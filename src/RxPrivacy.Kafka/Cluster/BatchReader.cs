using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Text;
using RxPrivacy.Kafka.Input;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Cluster;

/// <summary>Reads one batch in the layout of <see cref="BatchFormat"/>.</summary>
internal ref struct BatchReader(BatchFormat format, ReadOnlySpan<byte> batch)
{
    private readonly ReadOnlySpan<byte> _bytes = batch;
    private int _at = sizeof(uint);

    /// <summary>Null when the batch is damaged, or was made under other settings.</summary>
    public BatchHeader? ReadHeader()
    {
        if (_bytes.Length <= sizeof(uint))
            return null;

        var checksum = BinaryPrimitives.ReadUInt32LittleEndian(_bytes);
        if (checksum != format.ChecksumOf(_bytes[sizeof(uint)..]))
            return null;

        return new(Topic: (int)Whole(), Partition: (int)Whole(), Generation: Whole(), From: Whole(), To: Whole());
    }

    /// <summary>
    /// Hands over the events that lie from the cursor up to <paramref name="until"/>. Call it after <see cref="ReadHeader"/>,
    /// with the header's first offset as <paramref name="from"/>.
    /// </summary>
    public void ReadEvents(long from, long until, Cursor cursor, IEventSink sink, Span<Contribution> contributions)
    {
        var offset = from;
        var timeInUnits = 0L;
        var metrics = format.Metrics;
        while (_at < _bytes.Length)
        {
            offset += Whole();
            if (offset >= until)
                return;

            timeInUnits += Signed();
            var user = format.HasUser ? Id() : default;
            for (var metric = 0; metric < metrics.Length; metric++)
                Read(ref contributions[metric], metrics[metric]);

            if (offset < cursor.Next)
                continue;

            cursor.Reach(offset);
            sink.Accept(cursor, format.TimeOrigin + (timeInUnits * format.TimeUnit), user, contributions);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Read(ref Contribution offered, Carries carries)
    {
        offered.Bin = (int)Whole() - 1;
        offered.Present = offered.Bin >= 0;
        if (carries == Carries.Nothing || !offered.Present)
            return;

        if (carries.HasFlag(Carries.Value))
            offered.Value = Number();

        if (carries.HasFlag(Carries.Item))
            offered.Item = Id();

        if (carries.HasFlag(Carries.Key))
            offered.Payload = Text();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Whole()
    {
        long number = _bytes[_at++];
        return number < 0x80 ? number : LongWhole(number & 0x7f);
    }

    // Seven bits to a byte, lowest first. The top bit says that another byte follows.
    private long LongWhole(long number)
    {
        for (var shift = 7; ; shift += 7)
        {
            long part = _bytes[_at++];
            number |= (part & 0x7f) << shift;
            if (part < 0x80)
                return number;
        }
    }

    // Zigzag: 0, 1, 2, 3 stand for 0, -1, 1, -2.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Signed()
    {
        var zigzag = Whole();
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    // A small whole number comes as itself + 1, and any other as 0 and its eight bytes.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double Number()
    {
        var small = Whole();
        return small > 0 ? small - 1 : BitConverter.UInt64BitsToDouble(Word());
    }

    private ItemId Id() => new(Word(), Word());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Word() => BinaryPrimitives.ReadUInt64LittleEndian(Take(sizeof(ulong)));

    private string Text() => Encoding.UTF8.GetString(Take((int)Whole()));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ReadOnlySpan<byte> Take(int length)
    {
        var bytes = _bytes.Slice(_at, length);
        _at += length;
        return bytes;
    }
}
