using Avro;

namespace RxPrivacy.Kafka.Decoding.AvroData;

/// <summary>A parsed Avro schema, and the logical types of its parts. Not thread-safe.</summary>
internal sealed class AvroSchema
{
    private readonly Dictionary<Schema, (Schema, LogicalType?)> _meanings = new(ReferenceEqualityComparer.Instance);

    private AvroSchema(Schema root) => Root = root;

    public Schema Root { get; }

    /// <summary>Parses a schema after the texts that it refers to, each after those that it needs. Throws if it cannot.</summary>
    public static AvroSchema Parse(string text, params IEnumerable<string> references)
    {
        var names = new SchemaNames();
        foreach (var reference in references.Distinct())
            Schema.Parse(SchemaText.Prepare(reference), names);

        return new(Schema.Parse(SchemaText.Prepare(text), names));
    }

    /// <summary>How a part of the schema is stored, and what it stands for if it has a valid logical type.</summary>
    public (Schema Stored, LogicalType? Logical) MeaningOf(Schema part)
    {
        if (_meanings.TryGetValue(part, out var known))
            return known;

        var stored = part;
        if (part is RecordSchema { Fields: [var only] } && part.GetProperty(SchemaText.WrapperProperty) is not null)
            stored = only.Schema;

        var logical = LogicalType.Of(part, stored) ?? LogicalType.Of(stored, stored);
        _meanings[part] = (stored, logical);
        return (stored, logical);
    }
}
