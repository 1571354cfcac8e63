using RxPrivacy.Kafka.Decoding.AvroData;
using RxPrivacy.Kafka.Decoding.ProtobufData;

namespace RxPrivacy.Kafka.Decoding.Registry;

/// <summary>What the registry says of a schema.</summary>
internal abstract record RegisteredSchema
{
    /// <summary>It lacks the schema, or one that the schema refers to. That may change.</summary>
    internal sealed record NotFound : RegisteredSchema;

    /// <summary>It has a schema that cannot be parsed. That never changes.</summary>
    internal sealed record Unreadable : RegisteredSchema;

    /// <summary>The records are JSON, which is read without its schema.</summary>
    internal sealed record OfJson : RegisteredSchema;

    internal sealed record OfAvro(AvroSchema Schema) : RegisteredSchema;

    internal sealed record OfProtobuf(ProtobufSchema Schema) : RegisteredSchema;
}
