using System.Buffers.Binary;
using System.Globalization;
using System.Text.Unicode;
using Confluent.Kafka;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;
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

/// <summary>Turns Kafka records into events, parsing each once for all metrics. No record makes it throw. Not thread-safe.</summary>
internal sealed class RecordDecoder : IDisposable
{
    private const string KeyName = "$key";
    private const string HeaderPrefix = "$headers.";
    private const int SchemaPrefixLength = 5;

    private static readonly long LatestTimestamp = DateTimeOffset.MaxValue.ToUnixTimeMilliseconds();

    private readonly EventReader _events;
    private readonly JsonFields _value;
    private readonly JsonFields? _key;
    private readonly Field? _wholeKey;
    private readonly Field[] _keyFields;
    private readonly Field[] _integers;
    private readonly (string Name, Field Field)[] _headers;
    private readonly SchemaCatalog? _schemas;
    private readonly AvroToJson _avro = new();

    public RecordDecoder(PipelineDefinition pipeline, ItemHasher hasher, RejectionCounts rejections)
    {
        _events = new(pipeline, hasher, rejections);
        var fields = _events.Fields.All;
        _keyFields = [.. fields.Where(field => field.Name == KeyName || field.Name.StartsWith(KeyName + ".", StringComparison.Ordinal))];
        _integers = [.. fields.Where(field => pipeline.Input.BinaryIntegers.Contains(field.Name))];
        _wholeKey = Array.Find(_keyFields, field => field.Name == KeyName);
        _key = _keyFields.Length > 0 ? new(PathNode.Of(_keyFields.Select(field => (field.Name[KeyName.Length..].TrimStart('.'), field)))) : null;
        _headers = [.. fields.Where(field => field.Name.StartsWith(HeaderPrefix, StringComparison.Ordinal)).Select(field => (field.Name[HeaderPrefix.Length..], field))];
        _value = new(PathNode.Of(fields.Except(_keyFields).Except(_headers.Select(header => header.Field)).Select(field => (field.Name, field))));
        _schemas = pipeline.Kafka?.SchemaRegistry is { } registry ? new(registry) : null;
    }

    public bool NeedsKey => _key is not null;

    public bool NeedsHeaders => _headers.Length > 0;

    public DecodedEvent Event => _events.Event;

    /// <summary>Why the last result was <see cref="DecodeResult.Retry"/>.</summary>
    public string? WaitReason => _schemas?.WaitReason;

    /// <summary>Decodes one record.</summary>
    /// <param name="value">The record's value; empty for a tombstone.</param>
    /// <param name="key">Its key, which may be empty.</param>
    /// <param name="headers">Its headers, if it has any.</param>
    /// <param name="timestampMs">Its timestamp in epoch milliseconds; zero or less if it has none.</param>
    public DecodeResult Decode(ReadOnlySpan<byte> value, ReadOnlySpan<byte> key, Headers? headers, long timestampMs)
    {
        _events.Fields.Clear();
        if ((_key is not null && !key.IsEmpty && !TryReadKey(_key, key)) || !TryRead(_value, value, out var fault))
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

        var time = timestampMs > 0 && timestampMs <= LatestTimestamp ? DateTime.UnixEpoch.Ticks + (timestampMs * TimeSpan.TicksPerMillisecond) : (long?)null;
        return _events.Read(time) ? DecodeResult.Event : DecodeResult.Rejected;
    }

    /// <inheritdoc cref="EventReader.ExplainSilence"/>
    public string? ExplainSilence() => _events.ExplainSilence();

    public void Dispose()
    {
        _schemas?.Dispose();
        _avro.Dispose();
    }

    // An integer's bytes can spell another's digits, so it is never guessed which of the two some bytes are.
    private void SetRaw(Field field, ReadOnlySpan<byte> bytes)
    {
        var isInteger = _integers.Contains(field);
        if (!isInteger && Utf8.IsValid(bytes) && !bytes.ContainsAnyInRange((byte)0, (byte)8))
        {
            field.Set(bytes);
            return;
        }

        var text = field.Reserve(Math.Max(20, 2 + (bytes.Length * 2)));
        var length = 0;
        if (!isInteger)
            Utf8.TryWrite(text, $"0x{Convert.ToHexStringLower(bytes)}", out length);
        else if (bytes.Length is sizeof(int) or sizeof(long))
            Utf8.TryWrite(text, CultureInfo.InvariantCulture, $"{(bytes.Length == sizeof(int) ? BinaryPrimitives.ReadInt32BigEndian(bytes) : BinaryPrimitives.ReadInt64BigEndian(bytes))}", out length);

        field.Commit(length);
    }

    // A key that cannot be read leaves its fields missing, and the rest of the event as it is.
    private bool TryReadKey(JsonFields reader, ReadOnlySpan<byte> key)
    {
        RejectionCause? fault = RejectionCause.NotAnObject;
        var isStructured = key is [(byte)'{' or (byte)'"', ..] || (key.Length > SchemaPrefixLength && key[0] == 0 && BinaryPrimitives.ReadInt32BigEndian(key[1..]) > 0);
        if (isStructured && !_integers.Contains(_wholeKey) && !TryRead(reader, key, out fault))
            return false;

        if (fault is not null)
        {
            foreach (var field in _keyFields)
                field.Clear();
        }

        if (_wholeKey is { HasExactName: false } && key.Length <= InputLimits.RecordBytes)
            SetRaw(_wholeKey, key);

        return true;
    }

    // False means that the registry has not answered.
    private bool TryRead(JsonFields reader, ReadOnlySpan<byte> data, out RejectionCause? fault)
    {
        fault = data.IsEmpty ? RejectionCause.Tombstone : data.Length > InputLimits.RecordBytes ? RejectionCause.TooLarge : null;
        if (fault is null && data.Length >= SchemaPrefixLength && data[0] == 0)
        {
            var id = BinaryPrimitives.ReadInt32BigEndian(data[1..]);
            data = data[SchemaPrefixLength..];
            if (_schemas is null)
                fault = KeyText.Trim(data) is [(byte)'{' or (byte)'"', ..] ? null : RejectionCause.NoRegistry;
            else if ((id > 0 ? _schemas.Find(id) : new(IsReadable: false)) is not { } schema)
                return false;
            else
                fault = !schema.IsReadable ? RejectionCause.UnknownSchema : schema.Avro is { } avro ? _avro.Rewrite(avro, data, out data) : null;
        }

        fault ??= Utf8.IsValid(data) ? reader.Read(data is [0xEF, 0xBB, 0xBF, .. var rest] ? rest : data) : RejectionCause.InvalidUtf8;
        return true;
    }
}
