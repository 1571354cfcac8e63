using RxPrivacy.Kafka.Decoding.Framing;

namespace RxPrivacy.Kafka.Decoding;

/// <summary>A record's key or value, and the header that names its schema if there is one. That goes before a prefix.</summary>
internal readonly ref struct Payload(ReadOnlySpan<byte> data, byte[]? header)
{
    // A header that ends after the schema's name means the first type of message.
    private static ReadOnlySpan<byte> FirstMessage => [0];

    public ReadOnlySpan<byte> Data { get; } = data;

    public bool HasHeader => header is not null;

    public bool NamesSchema => HasHeader || SchemaPrefix.LengthIn(Data) > 0;

    public SchemaName Schema => SchemaPrefix.NameIn(HasHeader ? header : Data);

    /// <summary>The data without its prefix.</summary>
    public ReadOnlySpan<byte> Body => HasHeader ? Data : SchemaPrefix.Skip(Data);

    /// <summary>Protobuf's message indexes, if they are in the header. Otherwise empty, and the body begins with them.</summary>
    public ReadOnlySpan<byte> MessageIndexes
    {
        get
        {
            var indexes = SchemaPrefix.Skip(header);
            return HasHeader && indexes.IsEmpty ? FirstMessage : indexes;
        }
    }
}
