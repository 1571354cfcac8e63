using System.Buffers.Binary;

namespace RxPrivacy.Kafka.Decoding.Framing;

/// <summary>
/// Confluent's framing: a byte 0 and an id of four bytes, or a byte 1 and a GUID of sixteen, both big-endian. It stands
/// before a key or a value, or by itself in a header.
/// </summary>
internal static class SchemaPrefix
{
    public const string KeyHeader = "__key_schema_id";
    public const string ValueHeader = "__value_schema_id";

    private const int IdLength = 1 + sizeof(int);
    private const int GuidLength = 1 + 16;

    /// <summary>The length of the prefix with which the data begins, or 0.</summary>
    public static int LengthIn(ReadOnlySpan<byte> data) => data switch
    {
        [0, ..] when data.Length >= IdLength => IdLength,
        [1, ..] when data.Length >= GuidLength => GuidLength,
        _ => 0,
    };

    /// <summary>The schema that the data's prefix names. Without a prefix it is none.</summary>
    public static SchemaName NameIn(ReadOnlySpan<byte> data) => LengthIn(data) switch
    {
        IdLength => new(BinaryPrimitives.ReadInt32BigEndian(data[1..]), Guid: null),
        GuidLength => new(Id: 0, new Guid(data[1..GuidLength], bigEndian: true)),
        _ => default,
    };

    /// <summary>What follows the prefix, or all of the data if it has none.</summary>
    public static ReadOnlySpan<byte> Skip(ReadOnlySpan<byte> data) => data[LengthIn(data)..];
}
