using Newtonsoft.Json;
using Newtonsoft.Json.Linq;

namespace RxPrivacy.Kafka.Decoding.AvroData;

/// <summary>
/// Prepares a schema's JSON for Apache.Avro. Its parser refuses logical types that the specification allows or says to ignore,
/// and forgets those of named types. So it is shown none: they pass through it as a property that it does not know.
/// </summary>
internal static class SchemaText
{
    /// <summary>What <c>logicalType</c> is renamed to.</summary>
    public const string LogicalTypeProperty = "rxprivacy.logicalType";

    /// <summary>Marks a record that is only there to annotate its one field. It takes the same bytes as that field.</summary>
    public const string WrapperProperty = "rxprivacy.wrapper";

    private const int MostDepth = 256;

    private static readonly string[] Annotations = [LogicalTypeProperty, "precision", "scale"];

    // None of these bears on how a datum is written, so a flaw in one must not make the schema unreadable.
    private static readonly string[] Unneeded = ["doc", "aliases", "default", "order"];

    private static readonly string[] BuiltInTypes =
    [
        "null", "boolean", "int", "long", "float", "double", "bytes", "string",
        "record", "error", "enum", "array", "map", "fixed",
    ];

    public static string Prepare(string text)
    {
        // The name of a type by itself.
        if (text.AsSpan().TrimStart() is not ['{' or '[', ..])
            return text;

        // The library with which Apache.Avro reads JSON, so that the same texts are accepted.
        using var reader = new JsonTextReader(new StringReader(text));
        reader.MaxDepth = MostDepth;
        reader.DateParseHandling = DateParseHandling.None;
        return Prepare(JToken.Load(reader)).ToString(Formatting.None, []);
    }

    private static JToken Prepare(JToken schema) => schema switch
    {
        JArray union => new JArray(union.Select(Prepare)),
        JObject type => PrepareType(type),
        _ => schema,
    };

    private static JToken PrepareType(JObject type)
    {
        RemoveUnneeded(type);
        if (type.Remove("logicalType", out var logicalType))
            type[LogicalTypeProperty] = logicalType;

        switch (type["type"])
        {
            // Apache.Avro itself has written a logical type around its base type.
            case JObject inner:
                CopyAnnotations(type, inner);
                return PrepareType(inner);
            case JArray union:
                return Prepare(union);
            case JValue { Value: string name } when !BuiltInTypes.Contains(name):
                return logicalType is null ? type : Wrap(name, type);
            default:
                PrepareParts(type);
                return type;
        }
    }

    private static void PrepareParts(JObject type)
    {
        PrepareProperty(type, "items");
        PrepareProperty(type, "values");
        if (type["fields"] is not JArray fields)
            return;

        foreach (var field in fields.OfType<JObject>())
        {
            RemoveUnneeded(field);
            PrepareProperty(field, "type");
        }
    }

    private static void PrepareProperty(JObject owner, string name)
    {
        if (owner[name] is { } schema)
            owner[name] = Prepare(schema);
    }

    // A type that is used by name is shared, so an annotation of this one use needs a place of its own.
    private static JObject Wrap(string name, JObject annotated)
    {
        var field = new JObject { ["name"] = "value", ["type"] = name };
        var wrapper = new JObject
        {
            ["type"] = "record",
            ["name"] = $"Wrapper{Guid.NewGuid():N}",
            ["fields"] = new JArray(field),
            [WrapperProperty] = true,
        };
        CopyAnnotations(annotated, wrapper);
        return wrapper;
    }

    private static void CopyAnnotations(JObject from, JObject to)
    {
        foreach (var name in Annotations)
        {
            if (from[name] is { } value)
                to[name] = value;
        }
    }

    private static void RemoveUnneeded(JObject owner)
    {
        foreach (var name in Unneeded)
            owner.Remove(name);
    }
}
