using System.Text.Json;
using Avro;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding.Json;

namespace RxPrivacy.Kafka.Decoding.AvroData;

/// <summary>
/// Rewrites one Avro datum as plain JSON, so that all formats are read by the same rules. Apache.Avro parses the schema.
/// Its own datum reader trusts the lengths and the depth in a record, so one bad record could exhaust memory or the stack.
/// </summary>
internal sealed class AvroToJson : IDisposable
{
    private readonly JsonOutput _output = new();

    // The schema of the datum that is being rewritten.
    private AvroSchema? _schema;

    private Utf8JsonWriter Json => _output.Writer;

    /// <summary>Returns why the datum cannot be read, or null. The JSON is valid until the next call.</summary>
    public RejectionCause? Rewrite(AvroSchema schema, ReadOnlySpan<byte> datum, out ReadOnlySpan<byte> json)
    {
        _schema = schema;
        _output.Begin(datum.Length);
        var avro = new AvroReader(datum);
        WriteValue(schema.Root, ref avro);
        avro.Require(avro.IsAtEnd);
        json = _output.End();
        return avro.Fault;
    }

    public void Dispose() => _output.Dispose();

    private void WriteValue(Schema schema, ref AvroReader avro)
    {
        avro.Require(Json.CurrentDepth <= InputLimits.Depth, RejectionCause.TooDeep);
        avro.Require(!_output.IsTooLarge, RejectionCause.TooLarge);
        if (!avro.IsSound)
            return;

        var (stored, logical) = _schema!.MeaningOf(schema);
        if (logical is null)
            WriteStored(stored, ref avro);
        else
            WriteLogical(logical, stored, ref avro);
    }

    private void WriteStored(Schema schema, ref AvroReader avro)
    {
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
                Json.WriteStringValue(avro.ReadChoice(symbols.Count) is { } symbol ? symbols[symbol] : null);
                break;
            case ArraySchema array:
                Json.WriteStartArray();
                WriteItems(array.ItemSchema, named: false, ref avro);
                Json.WriteEndArray();
                break;
            case MapSchema map:
                Json.WriteStartObject();
                WriteItems(map.ValueSchema, named: true, ref avro);
                Json.WriteEndObject();
                break;
            default:
                WritePrimitive(schema, ref avro);
                break;
        }
    }

    private void WriteRecord(RecordSchema record, ref AvroReader avro)
    {
        Json.WriteStartObject();
        for (var i = 0; i < record.Fields.Count && avro.IsSound; i++)
        {
            Json.WritePropertyName(record.Fields[i].Name);
            WriteValue(record.Fields[i].Schema, ref avro);
        }

        Json.WriteEndObject();
    }

    private void WriteItems(Schema item, bool named, ref AvroReader avro)
    {
        for (var count = avro.ReadBlockCount(); count > 0; count = avro.ReadBlockCount())
        {
            for (var left = count; left > 0 && avro.IsSound; left--)
            {
                if (named)
                    Json.WritePropertyName(avro.ReadText());

                WriteValue(item, ref avro);
            }
        }
    }

    private void WritePrimitive(Schema schema, ref AvroReader avro)
    {
        switch (schema.Tag)
        {
            case Schema.Type.Boolean:
                Json.WriteBooleanValue(avro.ReadBoolean());
                break;
            case Schema.Type.Int or Schema.Type.Long:
                Json.WriteNumberValue(avro.ReadLong());
                break;
            case Schema.Type.Float:
                _output.WriteFinite(avro.ReadFloat());
                break;
            case Schema.Type.Double:
                _output.WriteFinite(avro.ReadDouble());
                break;
            case Schema.Type.String:
                Json.WriteStringValue(avro.ReadText());
                break;
            case Schema.Type.Bytes or Schema.Type.Fixed:
                Json.WriteBase64StringValue(avro.ReadBytes(schema));
                break;
            default:
                Json.WriteNullValue();
                break;
        }
    }

    private void WriteLogical(LogicalType logical, Schema stored, ref AvroReader avro)
    {
        switch (logical)
        {
            case LogicalType.Time time:
                _output.WriteTime(time.TicksOf(avro.ReadLong()), time.Format, time.Kind);
                break;
            case LogicalType.ScaledDecimal number:
                _output.WriteDecimal(avro.ReadBytes(stored), number.Scale);
                break;
            case LogicalType.BigDecimal:
                WriteBigDecimal(avro.ReadBytes());
                break;
            case LogicalType.Uuid:
                var bytes = avro.ReadBytes(stored);
                if (avro.IsSound)
                    Json.WriteStringValue(new Guid(bytes, bigEndian: true));
                break;
        }
    }

    // The bytes are themselves Avro: the unscaled integer as bytes, then the scale. If they are not, only this field is lost.
    private void WriteBigDecimal(ReadOnlySpan<byte> bytes)
    {
        var parts = new AvroReader(bytes);
        var unscaled = parts.ReadBytes();
        var scale = parts.ReadLong();
        if (parts.Require(parts.IsAtEnd && scale is >= int.MinValue and <= int.MaxValue))
            _output.WriteDecimal(unscaled, (int)scale);
        else
            Json.WriteNullValue();
    }
}
