using Confluent.Kafka;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Decoding.Framing;
using RxPrivacy.Kafka.Decoding.Registry;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Decoding;

internal enum DecodeResult
{
    /// <summary><see cref="RecordDecoder.Event"/> holds the record's first event.</summary>
    Event,

    /// <summary>The record is passed over, and has been counted.</summary>
    Rejected,

    /// <summary>The schema registry has not answered. Nothing was counted: offer the same record again.</summary>
    Retry,
}

/// <summary>The parts of a record that are not null. Under a header that names a schema, an empty one can be a message.</summary>
[Flags]
internal enum RecordParts
{
    None = 0,
    Key = 1,
    Value = 2,
}

/// <summary>
/// Turns Kafka records into events, parsing each once for all metrics. No record makes it throw. Not thread-safe.
/// </summary>
internal sealed class RecordDecoder : IDisposable
{
    private const string KeyName = "$key";
    private const string HeaderPrefix = "$headers.";

    private static readonly long LatestTimestamp = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();

    private readonly EventReader _events;

    // A value is read by the program's deserialiser if there is one, and otherwise as JSON.
    private readonly DeserializedValues? _deserialized;
    private readonly IJsonTarget? _json;
    private readonly RecordBatch? _batch;
    private readonly Field[] _valueFields;
    private readonly PathNode? _valuePaths;
    private readonly JsonFields? _key;
    private readonly PathNode _keyPaths;
    private readonly Field? _wholeKey;
    private readonly Field[] _keyFields;
    private readonly Field[] _integers;
    private readonly (string Name, Field Field)[] _headers;
    private readonly SchemaCatalog? _schemas;
    private readonly PayloadReader _payloads;
    private long? _recordTime;

    public RecordDecoder(
        PipelineDefinition pipeline, ItemHasher hasher, RejectionCounts rejections, Deserializer? deserializer = null)
    {
        _events = new(pipeline, hasher, rejections);
        var fields = _events.Fields.All;
        _integers = [.. fields.Where(field => pipeline.Input.BinaryIntegers.Contains(field.Name))];

        _keyFields = [.. fields.Where(IsInKey)];
        _wholeKey = Array.Find(_keyFields, field => field.Name == KeyName);
        var pathsInKey = _keyFields.Select(field => (field.Name[KeyName.Length..].TrimStart('.'), field));
        _keyPaths = PathNode.Of(pathsInKey);
        _key = _keyFields.Length > 0 ? new(_keyPaths) : null;

        _headers = [.. fields.Where(IsHeader).Select(field => (field.Name[HeaderPrefix.Length..], field))];

        if (pipeline.Input.Records is not null && deserializer is not null)
            throw new SettingException("input.records", "is for JSON, and this pipeline has a deserialiser of its own.");

        _batch = pipeline.Input.Records is { } records ? new(records) : null;
        _valueFields = [.. fields.Where(field => !IsInKey(field) && !IsHeader(field))];
        if (pipeline.EventType is not { } type)
        {
            _valuePaths = PathNode.OfFields(_valueFields);
            _json = new JsonFields(_valuePaths);
        }
        else if (deserializer is null)
        {
            _json = new JsonObjects(type, _valueFields);
        }
        else
        {
            _deserialized = new(deserializer, type.Type, _valueFields);
        }

        _schemas = pipeline.Kafka?.SchemaRegistry is { } registry ? new(registry) : null;
        _payloads = new(_schemas);
    }

    public bool NeedsKey => _key is not null;

    /// <summary>Without a registry, a header that names a schema is of no use: JSON is read the same either way.</summary>
    public bool NeedsHeaders => _headers.Length > 0 || _deserialized is not null || _schemas is not null;

    /// <summary>Whether some schema is taken to be missing from the registry, until <see cref="ForgetUnknownSchemas"/>.</summary>
    public bool HasUnknownSchemas => _schemas is { HasUnknown: true };

    public DecodedEvent Event => _events.Event;

    /// <inheritdoc cref="EventReader.IdForm"/>
    public IdForm IdForm
    {
        get => _events.IdForm;
        set => _events.IdForm = value;
    }

    /// <summary>Why the last result was <see cref="DecodeResult.Retry"/>.</summary>
    public string? WaitReason => _deserialized?.WaitReason ?? _schemas?.WaitReason;

    /// <summary>Decodes one record.</summary>
    /// <param name="value">The record's value; empty for a tombstone.</param>
    /// <param name="key">Its key, which may be empty.</param>
    /// <param name="headers">Its headers, if it has any.</param>
    /// <param name="timestampMs">Its timestamp in epoch milliseconds; zero or less if it has none.</param>
    /// <param name="topic">Its topic, which a deserialiser is told.</param>
    /// <param name="present">Which of the key and the value are not null. It matters only for one that is empty.</param>
    public DecodeResult Decode(
        ReadOnlySpan<byte> value,
        ReadOnlySpan<byte> key,
        Headers? headers,
        long timestampMs,
        string topic = "",
        RecordParts present = RecordParts.None)
    {
        _events.Fields.Clear();
        _batch?.Clear();
        var framedKey = Frame(key, (present & RecordParts.Key) != 0, headers, SchemaPrefix.KeyHeader);
        var framedValue = Frame(value, (present & RecordParts.Value) != 0, headers, SchemaPrefix.ValueHeader);
        if (!TryReadKey(framedKey) || !TryReadValue(framedValue, topic, headers, out var fault))
            return DecodeResult.Retry;

        if (fault is { } cause)
        {
            _events.Reject(cause);
            return DecodeResult.Rejected;
        }

        foreach (var (name, field) in _headers)
        {
            if (headers is not null && headers.TryGetLastBytes(name, out var bytes))
                SetRaw(field, bytes);
        }

        _recordTime = TimeOf(timestampMs);
        var isEvent = _batch is null ? ReadEvent(value) : ReadNext();
        return isEvent ? DecodeResult.Event : DecodeResult.Rejected;
    }

    /// <summary>Under <c>input.records</c>, moves to the record's next event. All share its key, headers and timestamp.</summary>
    public bool ReadNext()
    {
        while (_batch is not null && _batch.TryTake(out var item))
        {
            Array.ForEach(_valueFields, field => field.Clear());
            if (_json!.ReadItem(item) is { } cause ? _events.Reject(cause) : ReadEvent(item))
                return true;
        }

        return false;
    }

    /// <inheritdoc cref="EventReader.ExplainSilence"/>
    public string? ExplainSilence() => _events.ExplainSilence();

    /// <inheritdoc cref="SchemaCatalog.ForgetUnknown"/>
    public void ForgetUnknownSchemas() => _schemas?.ForgetUnknown();

    public void Dispose()
    {
        _payloads.Dispose();
        _schemas?.Dispose();
    }

    private static bool IsInKey(Field field) =>
        field.Name == KeyName || field.Name.StartsWith(KeyName + ".", StringComparison.Ordinal);

    private static bool IsHeader(Field field) => field.Name.StartsWith(HeaderPrefix, StringComparison.Ordinal);

    private static long? TimeOf(long timestampMs)
    {
        if (timestampMs <= 0 || timestampMs > LatestTimestamp)
            return null;

        return DateTime.UnixEpoch.Ticks + (timestampMs * TimeSpan.TicksPerMillisecond);
    }

    private bool ReadEvent(ReadOnlySpan<byte> value)
    {
        var item = _deserialized?.Item ?? (_json as JsonObjects)?.Item;
        if (_events.Read(_recordTime, item))
            return true;

        if (_events.LastRejection == RejectionCause.MissingTime && JsonText.HasListOfObjects(value))
            _events.Rejections.Remark(RemarkKind.HoldsList).Note();

        return false;
    }

    // A null stays a null, whatever header has been copied onto its record.
    private Payload Frame(ReadOnlySpan<byte> data, bool isPresent, Headers? headers, string headerName)
    {
        byte[]? header = null;
        if (_schemas is not null && (isPresent || !data.IsEmpty))
            headers?.TryGetLastBytes(headerName, out header);

        return new(data, header);
    }

    // An integer's bytes can spell another's digits, so the settings say which of the two a field holds.
    private void SetRaw(Field field, ReadOnlySpan<byte> bytes)
    {
        if (_integers.Contains(field))
            RawValue.SetInteger(field, bytes);
        else
            RawValue.SetText(field, bytes);
    }

    // False means that the registry has not answered.
    private bool TryReadValue(Payload value, string topic, Headers? headers, out RejectionCause? fault)
    {
        if (_deserialized is not null)
            return _deserialized.TryRead(value.Data, new(MessageComponentType.Value, topic, headers), out fault);

        return _batch is null
            ? _payloads.TryRead(_json!, _valuePaths, value, out fault)
            : _payloads.TryRead(_batch, wanted: null, value, out fault);
    }

    // Likewise.
    private bool TryReadKey(Payload key)
    {
        if (_key is null || (key.Data.IsEmpty && !key.HasHeader))
            return true;

        var isRead = false;
        if (PayloadReader.IsStructured(key) && !_integers.Contains(_wholeKey))
        {
            if (!_payloads.TryRead(_key, _keyPaths, key, out var fault))
                return false;

            isRead = fault is null;
        }

        // A key that cannot be read leaves its fields missing, and the rest of the event as it is.
        if (!isRead)
        {
            foreach (var field in _keyFields)
                field.Clear();
        }

        // Unless reading has given the key as a whole a value, its bytes do.
        if (_wholeKey is { HasExactName: false } && key.Data.Length <= InputLimits.RecordBytes)
            SetRaw(_wholeKey, key.Data);

        return true;
    }
}
