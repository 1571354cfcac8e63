using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Kafka.Decoding.AvroData;
using RxPrivacy.Kafka.Decoding.ProtobufData;
using RxPrivacy.Kafka.Decoding.Registry;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>Reads a record's value or key into fields. It is plain JSON, or names a schema of JSON, Avro or Protobuf.</summary>
internal sealed class PayloadReader(SchemaCatalog? schemas) : IDisposable
{
    private readonly AvroToJson _avro = new();
    private readonly ProtobufToJson _protobuf = new();

    /// <summary>Whether a key begins as JSON does, or names a schema, and so is more than bare bytes.</summary>
    public static bool IsStructured(Payload key)
    {
        var followsPrefix = key.Schema.IsPossible && !key.Body.IsEmpty;
        return key.HasHeader || followsPrefix || BeginsAsJson(key.Data);
    }

    /// <summary>Why a value of this length is not read at all, or null.</summary>
    public static RejectionCause? FaultOfLength(int length) => length switch
    {
        0 => RejectionCause.Tombstone,
        > InputLimits.RecordBytes => RejectionCause.TooLarge,
        _ => null,
    };

    /// <summary>Fills the target, or gives the fault that prevents it. False if the registry has not answered.</summary>
    /// <param name="target">What takes the JSON.</param>
    /// <param name="wanted">The paths that the target reads, or null if it may read any.</param>
    /// <param name="payload">The key or the value.</param>
    /// <param name="fault">Why it cannot be read.</param>
    public bool TryRead(IJsonTarget target, PathNode? wanted, Payload payload, out RejectionCause? fault)
    {
        // A Protobuf message whose fields all have their defaults takes no bytes, and with a header it has no prefix either.
        var isEmptyMessage = payload.HasHeader && payload.Data.IsEmpty;
        fault = isEmptyMessage ? null : FaultOfLength(payload.Data.Length);
        if (fault == RejectionCause.TooLarge && target.HoldsManyEvents)
            fault = null;
        if (fault is not null)
            return true;

        var json = payload.Data;
        if (payload.NamesSchema && !TryUnwrap(payload, wanted, out json, out fault))
            return false;

        fault ??= target.ReadRecord(json);
        return true;
    }

    public void Dispose()
    {
        _avro.Dispose();
        _protobuf.Dispose();
    }

    private static bool BeginsAsJson(ReadOnlySpan<byte> data) => data is [(byte)'{' or (byte)'"', ..];

    // Gives the JSON of a payload that names a schema, unless there is a fault. False if the registry has not answered.
    private bool TryUnwrap(Payload payload, PathNode? wanted, out ReadOnlySpan<byte> json, out RejectionCause? fault)
    {
        json = payload.Body;
        if (schemas is null)
        {
            var isJson = BeginsAsJson(KeyText.Trim(json)) || JsonText.BeginsNested(json);
            fault = isJson ? null : RejectionCause.NoRegistry;
            return true;
        }

        var found = schemas.Find(payload.Schema);
        fault = found switch
        {
            null or RegisteredSchema.OfJson => null,
            RegisteredSchema.OfAvro avro => _avro.Rewrite(avro.Schema, payload.Body, out json),
            RegisteredSchema.OfProtobuf protobuf =>
                _protobuf.Rewrite(protobuf.Schema, payload.MessageIndexes, payload.Body, wanted, out json),
            _ => RejectionCause.UnknownSchema,
        };
        return found is not null;
    }
}
