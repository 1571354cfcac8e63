using Confluent.Kafka;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Objects;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Decoding;

internal enum DecodeResult
{
    /// <summary><see cref="RecordDecoder.Event"/> holds the event.</summary>
    Event,

    /// <summary>The record is passed over, and has been counted.</summary>
    Rejected,

    /// <summary>The schema registry has not answered. Nothing was counted: offer the same record again.</summary>
    Retry,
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
    private readonly JsonFields? _key;
    private readonly Field? _wholeKey;
    private readonly Field[] _keyFields;
    private readonly Field[] _integers;
    private readonly (string Name, Field Field)[] _headers;
    private readonly PayloadReader _payloads;

    public RecordDecoder(
        PipelineDefinition pipeline, ItemHasher hasher, RejectionCounts rejections, Deserializer? deserializer = null)
    {
        _events = new(pipeline, hasher, rejections);
        var fields = _events.Fields.All;
        _integers = [.. fields.Where(field => pipeline.Input.BinaryIntegers.Contains(field.Name))];

        _keyFields = [.. fields.Where(IsInKey)];
        _wholeKey = Array.Find(_keyFields, field => field.Name == KeyName);
        var pathsInKey = _keyFields.Select(field => (field.Name[KeyName.Length..].TrimStart('.'), field));
        _key = _keyFields.Length > 0 ? new(PathNode.Of(pathsInKey)) : null;

        _headers = [.. fields.Where(IsHeader).Select(field => (field.Name[HeaderPrefix.Length..], field))];

        Field[] valueFields = [.. fields.Where(field => !IsInKey(field) && !IsHeader(field))];
        if (pipeline.EventType is not { } type)
            _json = new JsonFields(PathNode.Of(valueFields.Select(field => (field.Name, field))));
        else if (deserializer is null)
            _json = new JsonObjects(type, valueFields);
        else
            _deserialized = new(deserializer, type.Type, valueFields);

        _payloads = new(pipeline.Kafka?.SchemaRegistry);
    }

    public bool NeedsKey => _key is not null;

    public bool NeedsHeaders => _headers.Length > 0 || _deserialized is not null;

    public DecodedEvent Event => _events.Event;

    /// <summary>Why the last result was <see cref="DecodeResult.Retry"/>.</summary>
    public string? WaitReason => _deserialized?.WaitReason ?? _payloads.WaitReason;

    /// <summary>Decodes one record.</summary>
    /// <param name="value">The record's value; empty for a tombstone.</param>
    /// <param name="key">Its key, which may be empty.</param>
    /// <param name="headers">Its headers, if it has any.</param>
    /// <param name="timestampMs">Its timestamp in epoch milliseconds; zero or less if it has none.</param>
    /// <param name="topic">Its topic, which a deserialiser is told.</param>
    public DecodeResult Decode(
        ReadOnlySpan<byte> value, ReadOnlySpan<byte> key, Headers? headers, long timestampMs, string topic = "")
    {
        _events.Fields.Clear();
        if (!TryReadKey(key) || !TryReadValue(value, topic, headers, out var fault))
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

        var item = _deserialized?.Item ?? (_json as JsonObjects)?.Item;
        return _events.Read(TimeOf(timestampMs), item) ? DecodeResult.Event : DecodeResult.Rejected;
    }

    /// <inheritdoc cref="EventReader.ExplainSilence"/>
    public string? ExplainSilence() => _events.ExplainSilence();

    public void Dispose() => _payloads.Dispose();

    private static bool IsInKey(Field field) =>
        field.Name == KeyName || field.Name.StartsWith(KeyName + ".", StringComparison.Ordinal);

    private static bool IsHeader(Field field) => field.Name.StartsWith(HeaderPrefix, StringComparison.Ordinal);

    private static long? TimeOf(long timestampMs)
    {
        if (timestampMs <= 0 || timestampMs > LatestTimestamp)
            return null;

        return DateTime.UnixEpoch.Ticks + (timestampMs * TimeSpan.TicksPerMillisecond);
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
    private bool TryReadValue(ReadOnlySpan<byte> value, string topic, Headers? headers, out RejectionCause? fault) =>
        _deserialized is null
            ? _payloads.TryRead(_json!, value, out fault)
            : _deserialized.TryRead(value, new SerializationContext(MessageComponentType.Value, topic, headers), out fault);

    // Likewise.
    private bool TryReadKey(ReadOnlySpan<byte> key)
    {
        if (_key is null || key.IsEmpty)
            return true;

        var isRead = false;
        if (PayloadReader.IsStructured(key) && !_integers.Contains(_wholeKey))
        {
            if (!_payloads.TryRead(_key, key, out var fault))
                return false;

            isRead = fault is null;
        }

        // A key that cannot be read leaves its fields missing, and the rest of the event as it is.
        if (!isRead)
        {
            foreach (var field in _keyFields)
                field.Clear();
        }

        // Unless JSON or Avro has given the key as a whole a value, its bytes do.
        if (_wholeKey is { HasExactName: false } && key.Length <= InputLimits.RecordBytes)
            SetRaw(_wholeKey, key);

        return true;
    }
}
