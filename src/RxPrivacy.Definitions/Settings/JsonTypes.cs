using System.Text.Json;

namespace RxPrivacy.Definitions.Settings;

/// <summary>What a configuration forgets of its JSON: whether a value was a number, or had quotes.</summary>
internal sealed class JsonTypes
{
    private static readonly JsonDocumentOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    // By the configuration's path. The items of a list share one entry, since there may be a million.
    private readonly Dictionary<string, WrittenAs> _values = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<string, WrittenAs[]> _lists = new(StringComparer.OrdinalIgnoreCase);

    public WrittenAs this[string path]
    {
        get
        {
            if (_values.TryGetValue(path, out var type))
                return type;

            var colon = path.LastIndexOf(':');
            var isItem = int.TryParse(path.AsSpan(colon + 1), out var index) && colon >= 0;
            return isItem && _lists.TryGetValue(path[..colon], out var items) ? items.ElementAtOrDefault(index) : default;
        }
    }

    public void Load(ReadOnlyMemory<byte> json)
    {
        using var document = JsonDocument.Parse(json, Options);
        foreach (var property in document.RootElement.EnumerateObject())
            Add(property.Name, property.Value);
    }

    /// <summary>Forgets the type of a setting that has been given another value.</summary>
    public void Forget(string path) => _values[path] = WrittenAs.Unknown;

    private static WrittenAs TypeOf(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => WrittenAs.Number,
        JsonValueKind.True or JsonValueKind.False => WrittenAs.Flag,
        _ => WrittenAs.Text,
    };

    private static bool IsNested(JsonElement value) => value.ValueKind is JsonValueKind.Object or JsonValueKind.Array;

    private void Add(string path, JsonElement value)
    {
        if (value.ValueKind == JsonValueKind.Object)
        {
            foreach (var property in value.EnumerateObject())
                Add($"{path}:{property.Name}", property.Value);
        }
        else if (value.ValueKind == JsonValueKind.Array)
        {
            _lists[path] = [.. value.EnumerateArray().Select(TypeOf)];
            foreach (var (index, item) in value.EnumerateArray().Index().Where(each => IsNested(each.Item)))
                Add(FormattableString.Invariant($"{path}:{index}"), item);
        }
        else
        {
            _values[path] = TypeOf(value);
        }
    }
}
