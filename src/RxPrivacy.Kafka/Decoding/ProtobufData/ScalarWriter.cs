using System.Globalization;
using System.Text;
using System.Text.Unicode;
using RxPrivacy.Kafka.Decoding.Json;
using FieldKind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>Writes the Protobuf values that are one value in JSON.</summary>
internal sealed class ScalarWriter(WireReader wire, JsonOutput output)
{
    private const int NanosecondsPerSecond = 1_000_000_000;

    /// <summary>Writes a value of any field but a message. Text that is not UTF-8 becomes null.</summary>
    public void Write(MessageField field, WireValue value)
    {
        var json = output.Writer;
        switch (field.Kind)
        {
            case FieldKind.TypeBool:
                json.WriteBooleanValue(value.Bits != 0);
                break;
            case FieldKind.TypeFloat:
                output.WriteFinite(BitConverter.UInt32BitsToSingle((uint)value.Bits));
                break;
            case FieldKind.TypeDouble:
                output.WriteFinite(BitConverter.UInt64BitsToDouble(value.Bits));
                break;
            case FieldKind.TypeString when Utf8.IsValid(wire.BytesOf(value)):
                json.WriteStringValue(wire.BytesOf(value));
                break;
            case FieldKind.TypeString:
                json.WriteNullValue();
                break;
            case FieldKind.TypeBytes:
                json.WriteBase64StringValue(wire.BytesOf(value));
                break;
            case FieldKind.TypeEnum when field.Symbols?.GetValueOrDefault((int)value.Bits) is { } symbol:
                json.WriteStringValue(symbol);
                break;
            default:
                json.WriteNumberValue(IntegerOf(field.Kind, value.Bits));
                break;
        }
    }

    /// <summary>A map's key as the name of a property. Null if it is not UTF-8.</summary>
    public string? NameOf(MessageField key, WireValue value) => key.Kind switch
    {
        FieldKind.TypeString => Utf8.IsValid(wire.BytesOf(value)) ? Encoding.UTF8.GetString(wire.BytesOf(value)) : null,
        FieldKind.TypeBool => value.Bits != 0 ? "true" : "false",
        _ => IntegerOf(key.Kind, value.Bits).ToString(CultureInfo.InvariantCulture),
    };

    /// <summary>Writes a <c>google.protobuf.Timestamp</c>.</summary>
    public void WriteTimestamp(WireMessage message)
    {
        var seconds = (long)message.Last(1).Bits;
        var nanoseconds = (int)message.Last(2).Bits;
        var ticks = ((Int128)seconds * TimeSpan.TicksPerSecond) + (nanoseconds / TimeSpan.NanosecondsPerTick);
        if (nanoseconds is >= 0 and < NanosecondsPerSecond)
            output.WriteTime(ticks, "O", DateTimeKind.Utc);
        else
            output.Writer.WriteNullValue();
    }

    /// <summary>Writes a <c>confluent.type.Decimal</c>.</summary>
    public void WriteDecimal(WireMessage message)
    {
        var unscaled = wire.BytesOf(message.Last(1));
        var scale = (int)message.Last(3).Bits;
        output.WriteDecimal(unscaled, scale);
    }

    // A decimal holds every long and every ulong.
    private static decimal IntegerOf(FieldKind kind, ulong bits) => kind switch
    {
        FieldKind.TypeUint64 or FieldKind.TypeFixed64 => bits,
        FieldKind.TypeUint32 or FieldKind.TypeFixed32 => (uint)bits,
        FieldKind.TypeInt64 or FieldKind.TypeSfixed64 => (long)bits,
        FieldKind.TypeSint64 => FromZigzag(bits),
        FieldKind.TypeSint32 => FromZigzag((uint)bits),
        _ => (int)bits,
    };

    private static long FromZigzag(ulong bits) => (long)(bits >> 1) ^ -(long)(bits & 1);
}
