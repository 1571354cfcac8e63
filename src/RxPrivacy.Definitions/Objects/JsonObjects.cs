using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;

namespace RxPrivacy.Definitions.Objects;

/// <summary>
/// Makes an object of a program's own type from JSON. The time and the user are read from the JSON itself, as under a pipeline
/// file, so the type need not have them.
/// </summary>
internal sealed class JsonObjects(EventType type, IReadOnlyCollection<Field> fields) : IJsonTarget
{
    private readonly JsonTypeInfo _contract = ContractOf(type);
    private readonly JsonFields? _fields = fields.Count > 0 ? new(PathNode.OfFields(fields)) : null;

    /// <summary>Camel-case names, read in any case. Numbers may come as text.</summary>
    public static JsonSerializerOptions DefaultOptions { get; } = new(JsonSerializerDefaults.Web)
    {
        NumberHandling = JsonNumberHandling.AllowReadingFromString | JsonNumberHandling.AllowNamedFloatingPointLiterals,
    };

    /// <summary>The object that was last read.</summary>
    public object? Item { get; private set; }

    /// <summary>Refuses a type that no JSON could become, which would otherwise look like a run of bad records.</summary>
    public static JsonTypeInfo ContractOf(EventType type)
    {
        type.Json.MakeReadOnly(populateMissingResolver: true);
        var contract = type.Json.GetTypeInfo(type.Type);
        var cannotBeMade = contract is
        {
            Kind: JsonTypeInfoKind.Object, CreateObject: null, ConstructorAttributeProvider: null, PolymorphismOptions: null,
        };
        if (!cannotBeMade)
            return contract;

        throw new InvalidOperationException(
            $"System.Text.Json cannot make a {type.Type.Name}. Give it one public constructor, or a converter.");
    }

    public RejectionCause? Read(ReadOnlySpan<byte> json)
    {
        if (_fields?.Read(json) is { } fault)
            return fault;

        try
        {
            Item = JsonSerializer.Deserialize(json, _contract);
            return Item is null ? RejectionCause.NotOfType : null;
        }
        catch (Exception failure)
        {
            // A constructor or a converter may throw anything at one value, and its message may quote that value.
            UserCode.BlameEvent(failure);
            return RejectionCause.NotOfType;
        }
    }
}
