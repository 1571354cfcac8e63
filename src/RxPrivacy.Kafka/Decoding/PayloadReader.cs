using System.Buffers.Binary;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>
/// Reads a record's value or key into fields. It is plain JSON, or begins with a schema registry's prefix: a zero byte
/// and the schema's id, followed by JSON or Avro.
/// </summary>
internal sealed class PayloadReader(IReadOnlyDictionary<string, string>? registry) : IDisposable
{
    private const int PrefixLength = 1 + sizeof(int);

    private readonly SchemaCatalog? _schemas = registry is null ? null : new(registry);
    private readonly AvroToJson _avro = new();

    /// <summary>Why the last <see cref="TryRead"/> was false.</summary>
    public string? WaitReason => _schemas?.WaitReason;

    /// <summary>Whether a key begins as JSON does, or with a prefix, and so is more than bare bytes.</summary>
    public static bool IsStructured(ReadOnlySpan<byte> key)
    {
        var followsPrefix = key.Length > PrefixLength && HasPrefix(key) && SchemaIdOf(key) > 0;
        return BeginsAsJson(key) || followsPrefix;
    }

    /// <summary>Why a value of this length is not read at all, or null.</summary>
    public static RejectionCause? FaultOfLength(int length) => length switch
    {
        0 => RejectionCause.Tombstone,
        > InputLimits.RecordBytes => RejectionCause.TooLarge,
        _ => null,
    };

    /// <summary>Fills the target, or gives the fault that prevents it. False if the registry has not answered.</summary>
    public bool TryRead(IJsonTarget target, ReadOnlySpan<byte> data, out RejectionCause? fault)
    {
        fault = FaultOfLength(data.Length);
        if (fault is null && HasPrefix(data) && !TryUnwrap(ref data, out fault))
            return false;

        fault ??= target.ReadRecord(data);
        return true;
    }

    public void Dispose()
    {
        _schemas?.Dispose();
        _avro.Dispose();
    }

    private static bool HasPrefix(ReadOnlySpan<byte> data) => data.Length >= PrefixLength && data[0] == 0;

    private static int SchemaIdOf(ReadOnlySpan<byte> prefixed) => BinaryPrimitives.ReadInt32BigEndian(prefixed[1..]);

    private static bool BeginsAsJson(ReadOnlySpan<byte> data) => data is [(byte)'{' or (byte)'"', ..];

    // Replaces prefixed data with its JSON, unless there is a fault. False if the registry has not answered.
    private bool TryUnwrap(scoped ref ReadOnlySpan<byte> data, out RejectionCause? fault)
    {
        var id = SchemaIdOf(data);
        data = data[PrefixLength..];
        fault = null;
        if (_schemas is null)
        {
            if (!BeginsAsJson(KeyText.Trim(data)))
                fault = RejectionCause.NoRegistry;

            return true;
        }

        var found = id > 0 ? _schemas.Find(id) : new RegisteredSchema(IsReadable: false);
        if (found is not { } schema)
            return false;

        if (!schema.IsReadable)
            fault = RejectionCause.UnknownSchema;
        else if (schema.Avro is { } avro)
            fault = _avro.Rewrite(avro, data, out data);

        return true;
    }
}
