using System.Text;
using System.Text.Json;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Decoding.Json;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>
/// Rewrites one Protobuf message as plain JSON, so that all formats are read by the same rules. It looks only into the fields
/// that are wanted, so that no other can cost the record. Wherever the wanted paths are null, everything is wanted.
/// </summary>
internal sealed class ProtobufToJson : IDisposable
{
    private readonly JsonOutput _output = new();
    private readonly WireReader _wire = new();
    private readonly ScalarWriter _scalars;

    public ProtobufToJson() => _scalars = new(_wire, _output);

    private Utf8JsonWriter Json => _output.Writer;

    /// <summary>Returns why the message cannot be read, or null. The JSON is valid until the next call.</summary>
    /// <param name="schema">The record's schema.</param>
    /// <param name="indexes">The message indexes, if a header has them. Otherwise empty, and the data begins with them.</param>
    /// <param name="data">The message.</param>
    /// <param name="wanted">The paths of the fields to write, or null for all.</param>
    /// <param name="json">The message as JSON.</param>
    public RejectionCause? Rewrite(
        ProtobufSchema schema, ReadOnlySpan<byte> indexes, ReadOnlySpan<byte> data, PathNode? wanted, out ReadOnlySpan<byte> json)
    {
        json = [];
        _output.Begin(data.Length);
        _wire.Load(indexes, data);
        try
        {
            var type = _wire.ReadIndexes(schema, indexes.IsEmpty ? data.Length : indexes.Length, out var message);
            if (!indexes.IsEmpty && message.Length != data.Length)
                return RejectionCause.InvalidProtobuf;

            WriteMessage(type, [message], wanted);
        }
        catch (IOException)
        {
            return RejectionCause.InvalidProtobuf;
        }

        json = _output.End();
        return _output.IsTooLarge ? RejectionCause.TooLarge : null;
    }

    public void Dispose() => _output.Dispose();

    private static bool IsWanted(PathNode? wanted, ReadOnlySpan<byte> name, out PathNode? within)
    {
        within = wanted?.Find(name, out _);
        return wanted is null || within is not null;
    }

    // An absent field writes nothing, yet takes time. That is charged, as a type may have thousands.
    private WireMessage Read(MessageType type, IReadOnlyList<WireValue> parts)
    {
        _output.Charge(type.Fields.Count);
        return _wire.ReadMessage(type, parts);
    }

    private void WriteMessage(MessageType type, IReadOnlyList<WireValue> parts, PathNode? wanted)
    {
        if (Json.CurrentDepth >= InputLimits.Depth || _output.IsTooLarge)
        {
            Json.WriteNullValue();
            return;
        }

        var message = Read(type, parts);
        switch (type.Form)
        {
            case MessageForm.Timestamp:
                _scalars.WriteTimestamp(message);
                break;
            case MessageForm.Decimal:
                _scalars.WriteDecimal(message);
                break;
            case MessageForm.Wrapper:
                _scalars.Write(type.Fields[0], message.Last(1));
                break;
            default:
                WriteFields(message, wanted);
                break;
        }
    }

    private void WriteFields(WireMessage message, PathNode? wanted)
    {
        Json.WriteStartObject();
        foreach (var field in message.Type.Fields)
        {
            var occurrences = message[field];
            var isMissing = occurrences.Count == 0 && field.HasPresence && !field.IsRepeated;
            if (isMissing || !IsWanted(wanted, field.Name, out var within))
                continue;

            Json.WritePropertyName(field.Name);
            if (!field.IsRepeated)
                WriteSingle(field, occurrences, within);
            else if (Json.CurrentDepth >= InputLimits.Depth)
                Json.WriteNullValue();
            else if (field.Message is { Form: MessageForm.MapEntry } entry)
                WriteMap(entry, occurrences, within);
            else
                WriteItems(field, occurrences, within);
        }

        Json.WriteEndObject();
    }

    private void WriteSingle(MessageField field, IReadOnlyList<WireValue> occurrences, PathNode? wanted)
    {
        if (field.Message is { } type)
            WriteMessage(type, occurrences, wanted);
        else
            _scalars.Write(field, occurrences is [.., var last] ? last : default);
    }

    // Nulls hold the places before an item that is wanted.
    private void WriteItems(MessageField field, IReadOnlyList<WireValue> occurrences, PathNode? wanted)
    {
        var written = 0;
        Json.WriteStartArray();
        foreach (var (index, item) in _wire.ItemsOf(field, occurrences).Index())
        {
            if (_output.IsTooLarge)
                break;

            var within = wanted?.Find(index);
            if (wanted is not null && within is null)
                continue;

            for (; written < index; written++)
                Json.WriteNullValue();

            WriteSingle(field, [item], within);
            written++;
        }

        Json.WriteEndArray();
    }

    private void WriteMap(MessageType entryType, IReadOnlyList<WireValue> entries, PathNode? wanted)
    {
        Json.WriteStartObject();
        if (entryType.Find(1) is { } key && entryType.Find(2) is { IsRepeated: false } value)
            WriteEntries(entryType, key, value, entries, wanted);

        Json.WriteEndObject();
    }

    // Of the entries with one key the last counts, so they are taken from the end. An absent key or value is the default.
    private void WriteEntries(
        MessageType type, MessageField key, MessageField value, IReadOnlyList<WireValue> entries, PathNode? wanted)
    {
        HashSet<string> written = [];
        for (var i = entries.Count - 1; i >= 0 && !_output.IsTooLarge; i--)
        {
            var entry = Read(type, [entries[i]]);
            var name = _scalars.NameOf(key, entry.Last(1));
            if (name is null || !IsWanted(wanted, Encoding.UTF8.GetBytes(name), out var within) || !written.Add(name))
                continue;

            Json.WritePropertyName(name);
            WriteSingle(value, entry[value], within);
        }
    }
}
