using System.Buffers.Binary;
using System.Text.Unicode;
using Avro;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Decoding.AvroData;

/// <summary>
/// Reads the parts of one datum in Avro's binary encoding, and trusts no length in it. It never throws: it keeps the
/// first fault, and from then on takes no bytes and gives empty values.
/// </summary>
internal ref struct AvroReader(ReadOnlySpan<byte> datum)
{
    private ReadOnlySpan<byte> _unread = datum;

    public RejectionCause? Fault { readonly get; private set; }

    public readonly bool IsSound => Fault is null;

    public readonly bool IsAtEnd => _unread.IsEmpty;

    /// <summary>Notes a fault unless the condition holds, and returns <see cref="IsSound"/>.</summary>
    public bool Require(bool condition, RejectionCause otherwise = RejectionCause.InvalidAvro)
    {
        if (!condition)
            Fault ??= otherwise;

        return IsSound;
    }

    public bool ReadBoolean() => Take(1) is [not 0];

    /// <summary>An int or a long: zigzag, with seven bits to a byte and the lowest first.</summary>
    public long ReadLong()
    {
        var zigzag = 0UL;
        for (var shift = 0; Require(shift < 64); shift += 7)
        {
            if (Take(1) is not [var part])
                break;

            zigzag |= (ulong)(part & 0x7F) << shift;
            if (part < 0x80)
                return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
        }

        return 0;
    }

    /// <summary>NaN after a fault.</summary>
    public float ReadFloat() =>
        BinaryPrimitives.TryReadSingleLittleEndian(Take(sizeof(float)), out var number) ? number : float.NaN;

    /// <summary>NaN after a fault.</summary>
    public double ReadDouble() =>
        BinaryPrimitives.TryReadDoubleLittleEndian(Take(sizeof(double)), out var number) ? number : double.NaN;

    /// <summary>Which of so many branches or symbols is chosen. Null after a fault.</summary>
    public int? ReadChoice(int count)
    {
        var index = ReadLong();
        return Require(index >= 0 && index < count) ? (int)index : null;
    }

    /// <summary>A value of the type fixed, or of the type bytes.</summary>
    public ReadOnlySpan<byte> ReadBytes(Schema schema) => schema is FixedSchema fixedSize ? Take(fixedSize.Size) : ReadBytes();

    public ReadOnlySpan<byte> ReadBytes() => Take(ReadLong());

    public ReadOnlySpan<byte> ReadText()
    {
        var text = ReadBytes();
        return Require(Utf8.IsValid(text), RejectionCause.InvalidUtf8) ? text : [];
    }

    /// <summary>How many items the next block of an array or a map has. 0 after the last block.</summary>
    public Int128 ReadBlockCount()
    {
        var count = ReadLong();

        // A negative count is followed by the block's size in bytes.
        if (count < 0)
            ReadLong();

        return Int128.Abs(count);
    }

    private ReadOnlySpan<byte> Take(long count)
    {
        if (!Require(count >= 0 && count <= _unread.Length))
            return [];

        var taken = _unread[..(int)count];
        _unread = _unread[taken.Length..];
        return taken;
    }
}
