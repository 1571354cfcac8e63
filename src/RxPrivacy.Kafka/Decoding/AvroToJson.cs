using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text.Encodings.Web;
using System.Text.Json;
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
    private long _allowedOutput;

    public AvroToJson() =>
        _json = new(_buffer, new() { SkipValidation = true, Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    /// <summary>Returns why the datum cannot be read, or null. The JSON is valid until the next call.</summary>
    public RejectionCause? Rewrite(Schema schema, ReadOnlySpan<byte> datum, out ReadOnlySpan<byte> json)
    {
        _buffer.ResetWrittenCount();
        _json.Reset();
        _allowedOutput = Math.Min(MostOutput, OutputOfAnyDatum + ((long)OutputPerByte * datum.Length));
        var avro = new AvroReader(datum);
        WriteValue(schema, ref avro);
        avro.Require(avro.IsAtEnd);
        _json.Flush();
        json = _buffer.WrittenSpan;
        return avro.Fault;
    }

    public void Dispose() => _json.Dispose();

    private static TimeType? TimeTypeOf(LogicalSchema schema) => schema.LogicalTypeName switch
    {
        "date" => new(TimeSpan.TicksPerDay, "yyyy-MM-dd"),
        "time-millis" => new(TimeSpan.TicksPerMillisecond, "HH:mm:ss.ffffff"),
        "time-micros" => new(TimeSpan.TicksPerMicrosecond, "HH:mm:ss.ffffff"),
        "timestamp-millis" => new(TimeSpan.TicksPerMillisecond, "O", DateTimeKind.Utc),
        "timestamp-micros" => new(TimeSpan.TicksPerMicrosecond, "O", DateTimeKind.Utc),
        "local-timestamp-millis" => new(TimeSpan.TicksPerMillisecond, "O"),
        "local-timestamp-micros" => new(TimeSpan.TicksPerMicrosecond, "O"),
        _ => null,
    };

    private void WriteValue(Schema schema, ref AvroReader avro)
    {
        avro.Require(_json.CurrentDepth <= InputLimits.Depth, RejectionCause.TooDeep);
        avro.Require(_json.BytesCommitted + _json.BytesPending <= _allowedOutput, RejectionCause.TooLarge);
        if (!avro.IsSound)
            return;

        switch (schema)
        {
            case RecordSchema record:
                WriteRecord(record, ref avro);
                break;
            case UnionSchema union:
                if (avro.ReadChoice(union.Count) is { } branch)
                    WriteValue(union[branch], ref avro);
                break;
            case EnumSchema symbols:
                _json.WriteStringValue(avro.ReadChoice(symbols.Count) is { } symbol ? symbols[symbol] : null);
                break;
            case ArraySchema array:
                _json.WriteStartArray();
                WriteItems(array.ItemSchema, named: false, ref avro);
                _json.WriteEndArray();
                break;
            case MapSchema map:
                _json.WriteStartObject();
                WriteItems(map.ValueSchema, named: true, ref avro);
                _json.WriteEndObject();
                break;
            case LogicalSchema logical:
                WriteLogical(logical, ref avro);
                break;
            default:
                WritePrimitive(schema, ref avro);
                break;
        }
    }

    private void WriteRecord(RecordSchema record, ref AvroReader avro)
    {
        _json.WriteStartObject();
        for (var i = 0; i < record.Fields.Count && avro.IsSound; i++)
        {
            _json.WritePropertyName(record.Fields[i].Name);
            WriteValue(record.Fields[i].Schema, ref avro);
        }

        _json.WriteEndObject();
    }

    private void WriteItems(Schema item, bool named, ref AvroReader avro)
    {
        for (var count = avro.ReadBlockCount(); count > 0; count = avro.ReadBlockCount())
        {
            for (var left = count; left > 0 && avro.IsSound; left--)
            {
                if (named)
                    _json.WritePropertyName(avro.ReadText());

                WriteValue(item, ref avro);
            }
        }
    }

    private void WritePrimitive(Schema schema, ref AvroReader avro)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Boolean:
                _json.WriteBooleanValue(avro.ReadBoolean());
                break;
            case Schema.Type.Int or Schema.Type.Long:
                _json.WriteNumberValue(avro.ReadLong());
                break;
            case Schema.Type.Float:
                WriteFinite(avro.ReadFloat());
                break;
            case Schema.Type.Double:
                WriteFinite(avro.ReadDouble());
                break;
            case Schema.Type.String:
                _json.WriteStringValue(avro.ReadText());
                break;
            case Schema.Type.Bytes or Schema.Type.Fixed:
                _json.WriteBase64StringValue(avro.ReadBytes(schema));
                break;
            default:
                _json.WriteNullValue();
                break;
        }
    }

    // A float is not widened, or 0.1 would be written as 0.10000000149011612.
    private void WriteFinite(float number)
    {
        if (float.IsFinite(number))
            _json.WriteNumberValue(number);
        else
            _json.WriteNullValue();
    }

    private void WriteFinite(double number)
    {
        if (double.IsFinite(number))
            _json.WriteNumberValue(number);
        else
            _json.WriteNullValue();
    }

    private void WriteLogical(LogicalSchema schema, ref AvroReader avro)
    {
        var stored = schema.BaseSchema;
        if (stored.Tag is Schema.Type.Int or Schema.Type.Long && TimeTypeOf(schema) is { } time)
            WriteTime(time, avro.ReadLong());
        else if (stored.Tag is Schema.Type.Bytes or Schema.Type.Fixed && schema.LogicalTypeName == "decimal")
            WriteDecimal(schema, avro.ReadBytes(stored));
        else
            WriteValue(stored, ref avro);
    }

    // A time outside the calendar becomes an empty string.
    private void WriteTime(TimeType type, long unitsSinceEpoch)
    {
        var ticks = DateTime.UnixEpoch.Ticks + ((Int128)unitsSinceEpoch * type.TicksPerUnit);
        Span<byte> text = stackalloc byte[32];
        var length = 0;
        if (ticks >= 0 && ticks <= DateTime.MaxValue.Ticks)
            new DateTime((long)ticks, type.Kind).TryFormat(text, out length, type.Format, CultureInfo.InvariantCulture);

        _json.WriteStringValue(text[..length]);
    }

    private void WriteDecimal(LogicalSchema schema, ReadOnlySpan<byte> unscaled)
    {
        if (unscaled.Length > LongestDecimal)
        {
            _json.WriteNullValue();
            return;
        }

        var digits = new BigInteger(unscaled, isBigEndian: true);
        var scale = int.TryParse(schema.GetProperty("scale"), CultureInfo.InvariantCulture, out var given) ? given : 0;
        _json.WriteRawValue(FormattableString.Invariant($"{digits}e{-scale}"), skipInputValidation: true);
    }

    /// <summary>How a logical type counts time, and how it is written.</summary>
    private readonly record struct TimeType(long TicksPerUnit, string Format, DateTimeKind Kind = DateTimeKind.Unspecified);
}
