using System.Buffers;
using System.Buffers.Binary;
using System.Globalization;
using System.Numerics;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Unicode;
using Avro;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>
/// Rewrites one Avro datum as plain JSON, so that both formats are read by the same rules. Apache.Avro parses the schema.
/// Its own datum reader trusts the lengths and the depth in a record, so one bad record could exhaust memory or the stack.
/// </summary>
internal sealed class AvroToJson : IDisposable
{
    private const int MostOutput = 8 * InputLimits.RecordBytes;
    private const int LongestDecimal = 64;

    // A null or an empty record takes no bytes, so ten bytes can ask for billions of them. The work that a datum may cause
    // is therefore tied to its size, with room for a long field name on every byte.
    private const int OutputPerByte = 512;
    private const int OutputOfAnyDatum = 16 << 10;

    private readonly ArrayBufferWriter<byte> _buffer = new();
    private readonly Utf8JsonWriter _json;
    private RejectionCause? _fault;
    private long _allowedOutput;

    public AvroToJson() => _json = new(_buffer, new() { SkipValidation = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    /// <summary>Returns why the datum cannot be read, or null. The JSON is valid until the next call.</summary>
    public RejectionCause? Rewrite(Schema schema, ReadOnlySpan<byte> datum, out ReadOnlySpan<byte> json)
    {
        _buffer.ResetWrittenCount();
        _json.Reset();
        _fault = null;
        _allowedOutput = Math.Min(MostOutput, OutputOfAnyDatum + ((long)OutputPerByte * datum.Length));
        Value(schema, ref datum);
        _json.Flush();
        json = _buffer.WrittenSpan;
        return _fault ?? (datum.IsEmpty ? null : RejectionCause.InvalidAvro);
    }

    public void Dispose() => _json.Dispose();

    private void Value(Schema schema, ref ReadOnlySpan<byte> data)
    {
        if (!Check(_json.CurrentDepth <= InputLimits.Depth, RejectionCause.TooDeep))
            return;
        if (!Check(_json.BytesCommitted + _json.BytesPending <= _allowedOutput, RejectionCause.TooLarge))
            return;

        switch (schema)
        {
            case RecordSchema record:
                _json.WriteStartObject();
                for (var i = 0; i < record.Fields.Count && _fault is null; i++)
                {
                    _json.WritePropertyName(record.Fields[i].Name);
                    Value(record.Fields[i].Schema, ref data);
                }

                _json.WriteEndObject();
                break;
            case UnionSchema union:
                if (Index(union.Count, ref data) is >= 0 and var branch)
                    Value(union[branch], ref data);
                break;
            case EnumSchema symbols:
                _json.WriteStringValue(Index(symbols.Count, ref data) is >= 0 and var symbol ? symbols[symbol] : null);
                break;
            case ArraySchema array:
                _json.WriteStartArray();
                Blocks(array.ItemSchema, named: false, ref data);
                _json.WriteEndArray();
                break;
            case MapSchema map:
                _json.WriteStartObject();
                Blocks(map.ValueSchema, named: true, ref data);
                _json.WriteEndObject();
                break;
            case LogicalSchema logical:
                Logical(logical, ref data);
                break;
            default:
                Primitive(schema, ref data);
                break;
        }
    }

    private void Primitive(Schema schema, ref ReadOnlySpan<byte> data)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Boolean:
                _json.WriteBooleanValue(Take(1, ref data) is [not 0]);
                break;
            case Schema.Type.Int or Schema.Type.Long:
                _json.WriteNumberValue(Long(ref data));
                break;
            case Schema.Type.Float when Take(4, ref data) is { Length: 4 } bytes && BinaryPrimitives.ReadSingleLittleEndian(bytes) is var single && float.IsFinite(single):
                _json.WriteNumberValue(single);
                break;
            case Schema.Type.Double when Take(8, ref data) is { Length: 8 } bytes && BinaryPrimitives.ReadDoubleLittleEndian(bytes) is var number && double.IsFinite(number):
                _json.WriteNumberValue(number);
                break;
            case Schema.Type.String:
                _json.WriteStringValue(Text(ref data));
                break;
            case Schema.Type.Bytes or Schema.Type.Fixed:
                _json.WriteBase64StringValue(Bytes(schema, ref data));
                break;
            default:
                _json.WriteNullValue();
                break;
        }
    }

    private void Logical(LogicalSchema schema, ref ReadOnlySpan<byte> data)
    {
        var unit = schema.LogicalTypeName switch
        {
            "date" => TimeSpan.TicksPerDay,
            "time-millis" or "timestamp-millis" or "local-timestamp-millis" => TimeSpan.TicksPerMillisecond,
            "time-micros" or "timestamp-micros" or "local-timestamp-micros" => TimeSpan.TicksPerMicrosecond,
            _ => 0,
        };
        if (unit > 0 && schema.BaseSchema.Tag is Schema.Type.Int or Schema.Type.Long)
        {
            var ticks = DateTime.UnixEpoch.Ticks + ((Int128)Long(ref data) * unit);
            var format = schema.LogicalTypeName switch
            {
                "date" => "yyyy-MM-dd",
                "time-millis" or "time-micros" => "HH:mm:ss.ffffff",
                _ => "O",
            };
            var kind = schema.LogicalTypeName.StartsWith("timestamp", StringComparison.Ordinal) ? DateTimeKind.Utc : DateTimeKind.Unspecified;
            Span<byte> text = stackalloc byte[32];
            var length = 0;
            if (ticks >= 0 && ticks <= DateTime.MaxValue.Ticks)
                new DateTime((long)ticks, kind).TryFormat(text, out length, format, CultureInfo.InvariantCulture);

            _json.WriteStringValue(text[..length]);
        }
        else if (schema is { LogicalTypeName: "decimal", BaseSchema.Tag: Schema.Type.Bytes or Schema.Type.Fixed })
        {
            var bytes = Bytes(schema.BaseSchema, ref data);
            _ = int.TryParse(schema.GetProperty("scale"), CultureInfo.InvariantCulture, out var scale);
            _json.WriteRawValue(
                bytes.Length > LongestDecimal ? "null" : FormattableString.Invariant($"{new BigInteger(bytes, isBigEndian: true)}e{-scale}"),
                skipInputValidation: true);
        }
        else
        {
            Value(schema.BaseSchema, ref data);
        }
    }

    private void Blocks(Schema item, bool named, ref ReadOnlySpan<byte> data)
    {
        for (var count = Long(ref data); count != 0 && _fault is null; count = Long(ref data))
        {
            // A negative count is followed by the block's size in bytes.
            if (count < 0)
                Long(ref data);

            for (var left = Int128.Abs(count); left > 0 && _fault is null; left--)
            {
                if (named)
                    _json.WritePropertyName(Text(ref data));

                Value(item, ref data);
            }
        }
    }

    private long Long(ref ReadOnlySpan<byte> data)
    {
        var zigzag = 0UL;
        for (var shift = 0; Check(shift < 64) && Take(1, ref data) is [var part]; shift += 7)
        {
            zigzag |= (ulong)(part & 0x7F) << shift;
            if (part < 0x80)
                return (long)(zigzag >> 1) ^ -(long)(zigzag & 1);
        }

        return 0;
    }

    private int Index(int count, ref ReadOnlySpan<byte> data) => Long(ref data) is var index && Check(index >= 0 && index < count) ? (int)index : -1;

    private ReadOnlySpan<byte> Bytes(Schema schema, scoped ref ReadOnlySpan<byte> data) => Take(schema is FixedSchema fixedSize ? fixedSize.Size : Long(ref data), ref data);

    private ReadOnlySpan<byte> Text(scoped ref ReadOnlySpan<byte> data) =>
        Take(Long(ref data), ref data) is var text && Check(Utf8.IsValid(text), RejectionCause.InvalidUtf8) ? text : [];

    private ReadOnlySpan<byte> Take(long count, scoped ref ReadOnlySpan<byte> data)
    {
        var taken = Check(count >= 0 && count <= data.Length) ? data[..(int)count] : [];
        data = data[taken.Length..];
        return taken;
    }

    private bool Check(bool condition, RejectionCause cause = RejectionCause.InvalidAvro)
    {
        _fault ??= condition ? null : cause;
        return _fault is null;
    }
}
