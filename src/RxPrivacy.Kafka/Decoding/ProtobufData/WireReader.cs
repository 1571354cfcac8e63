extern alias Wire;

using Wire::Google.Protobuf;
using FieldKind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;
using WireType = Wire::Google.Protobuf.WireFormat.WireType;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>
/// Takes one record apart with Google's reader, a level at a time. Nothing is allocated from a length in the record.
/// Malformed data throws an <see cref="IOException"/>.
/// </summary>
internal sealed class WireReader
{
    private const byte VarintGoesOn = 0x80;

    private byte[] _record = new byte[1024];
    private int _length;

    /// <summary>Takes a record, of which the first part begins with the message indexes.</summary>
    public void Load(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        _length = first.Length + second.Length;
        if (_length > _record.Length)
            _record = new byte[Math.Max(_length, _record.Length * 2)];

        first.CopyTo(_record);
        second.CopyTo(_record.AsSpan(first.Length));
    }

    /// <summary>
    /// Reads the message indexes, which lead from the file to a type: their number, then each. None stands for the first type.
    /// </summary>
    /// <param name="schema">The record's schema.</param>
    /// <param name="within">How many bytes they may take.</param>
    /// <param name="message">All that follows them.</param>
    public MessageType ReadIndexes(ProtobufSchema schema, int within, out WireValue message)
    {
        using var input = new CodedInputStream(_record, 0, within);
        var count = input.ReadSInt32();
        Require(count >= 0);
        var type = schema.Messages[0];
        var choices = schema.Messages;
        for (var i = 0; i < count; i++)
        {
            var index = input.ReadSInt32();
            Require(index >= 0 && index < choices.Count);
            type = choices[index];
            choices = type.Nested;
        }

        var start = (int)input.Position;
        message = new(Bits: 0, start, _length - start);
        return type;
    }

    /// <summary>Finds a message's fields. One that occurs in several parts is their merger, as if they were joined.</summary>
    public WireMessage ReadMessage(MessageType type, IReadOnlyList<WireValue> parts)
    {
        var message = new WireMessage(type);
        for (var i = 0; i < parts.Count; i++)
            ReadFields(message, parts[i]);

        return message;
    }

    /// <summary>The items of a repeated field. Numbers may come packed or one by one, whatever the schema says.</summary>
    public IEnumerable<WireValue> ItemsOf(MessageField field, IReadOnlyList<WireValue> occurrences)
    {
        var wireType = WireTypeOf(field.Kind);
        foreach (var occurrence in occurrences)
        {
            if (wireType == WireType.LengthDelimited || !occurrence.IsRun)
            {
                yield return occurrence;
                continue;
            }

            using var packed = Open(occurrence);
            while (!packed.IsAtEnd)
                yield return ReadNumber(packed, wireType);
        }
    }

    public ReadOnlySpan<byte> BytesOf(WireValue value) => _record.AsSpan(value.Start, value.Length);

    private static void Require(bool condition)
    {
        if (!condition)
            throw new IOException("The record is not Protobuf.");
    }

    private static WireType WireTypeOf(FieldKind kind) => kind switch
    {
        FieldKind.TypeDouble or FieldKind.TypeFixed64 or FieldKind.TypeSfixed64 => WireType.Fixed64,
        FieldKind.TypeFloat or FieldKind.TypeFixed32 or FieldKind.TypeSfixed32 => WireType.Fixed32,
        FieldKind.TypeString or FieldKind.TypeBytes or FieldKind.TypeMessage or FieldKind.TypeGroup => WireType.LengthDelimited,
        _ => WireType.Varint,
    };

    // A field that comes in another wire type is an unknown field.
    private static bool Fits(MessageField field, WireType wireType) => wireType switch
    {
        WireType.StartGroup => field.Message is not null,
        WireType.LengthDelimited when field.IsRepeated => true,
        _ => wireType == WireTypeOf(field.Kind),
    };

    private static WireValue ReadNumber(CodedInputStream input, WireType wireType)
    {
        var bits = wireType switch
        {
            WireType.Fixed32 => input.ReadFixed32(),
            WireType.Fixed64 => input.ReadFixed64(),
            _ => input.ReadUInt64(),
        };
        return new(bits, Start: 0, Length: 0);
    }

    // Its positions count from the start of the record.
    private CodedInputStream Open(WireValue run) => new(_record, run.Start, run.Length);

    private void ReadFields(WireMessage message, WireValue run)
    {
        using var input = Open(run);
        while (!input.IsAtEnd)
        {
            var tag = input.ReadTag();
            var value = ReadValue(input, tag);
            var field = message.Type.Find(WireFormat.GetTagFieldNumber(tag));
            if (field is not null && Fits(field, WireFormat.GetTagWireType(tag)))
                message.Add(field, value);
        }
    }

    private WireValue ReadValue(CodedInputStream input, uint tag)
    {
        var wireType = WireFormat.GetTagWireType(tag);
        if (wireType is WireType.Varint or WireType.Fixed32 or WireType.Fixed64)
            return ReadNumber(input, wireType);

        Require(wireType is WireType.LengthDelimited or WireType.StartGroup);
        var start = (int)input.Position;
        input.SkipLastField();
        var end = (int)input.Position;

        // A group is followed by its closing tag. Any other run follows its length.
        if (wireType == WireType.StartGroup)
            end -= CodedOutputStream.ComputeRawVarint32Size(tag);
        else
            start += _record.AsSpan(start).IndexOfAnyExceptInRange(VarintGoesOn, byte.MaxValue) + 1;

        Require(start <= end);
        return new(Bits: 0, start, end - start);
    }
}
