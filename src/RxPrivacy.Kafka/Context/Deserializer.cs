using Confluent.Kafka;

namespace RxPrivacy.Kafka.Context;

/// <summary>A program's own deserialiser, of either of Confluent's kinds. It may throw anything, at once or later.</summary>
internal delegate ValueTask<object?> Deserializer(ReadOnlySpan<byte> value, SerializationContext context);
