using System.Text.Json;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Names;

/// <summary>
/// The paths in a file's first JSON objects. A key may be a value, as in an object of scores by person. So a key is shown only
/// if it is made of the usual words of names, or stands beside such a key in most of the objects, and in two at least.
/// </summary>
internal sealed class JsonNames
{
    private const int MostObjects = 20;
    private const int MostKeys = 2000;
    private const int LongestKey = 200;

    private static readonly JsonDocumentOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private readonly Key _root = new();
    private readonly HashSet<string> _keysInLists = [];
    private readonly HashSet<string> _lists = [];
    private int _objects;
    private int _keys;

    public int Objects => _objects;

    public bool IsEmpty => _objects == 0;

    public bool IsFull => _objects >= MostObjects;

    /// <summary>Every path. These may hold values.</summary>
    public IEnumerable<string> All => Paths(_root, "", onlyNames: false);

    /// <summary>The paths that may be shown.</summary>
    public IEnumerable<string> Shown => Paths(_root, "", onlyNames: true);

    /// <summary>What the values under each path look like.</summary>
    public FieldShapes Shapes { get; } = new();

    /// <summary>Whether some object has a field, or a value that its path may go on into.</summary>
    public bool Has(string field)
    {
        var folded = PathNode.Fold(FieldPath.Dotted(field));
        return All.Select(PathNode.Fold).Any(path => folded == path || folded.StartsWith($"{path}.", StringComparison.Ordinal));
    }

    /// <summary>Whether some object has another object under the field's name.</summary>
    public bool HasObjectAt(string field)
    {
        var prefix = $"{PathNode.Fold(FieldPath.Dotted(field))}.";
        return All.Select(PathNode.Fold).Any(path => path.StartsWith(prefix, StringComparison.Ordinal));
    }

    /// <summary>Whether the field's path goes into a list of objects with no position, as <c>items.price</c> does.</summary>
    public bool SkipsPosition(string field)
    {
        var path = PathNode.Fold(FieldPath.Dotted(field));
        var entered = _lists.Where(list => path.StartsWith($"{list}.", StringComparison.Ordinal));
        return entered.Any(list => !char.IsAsciiDigit(path.ElementAtOrDefault(list.Length + 1)));
    }

    /// <summary>Whether the last object holds a list whose first item has the field.</summary>
    public bool LastListsItemWith(string field) => _keysInLists.Contains(PathNode.Fold(field));

    /// <summary>Takes a valid JSON value. Only an object has keys.</summary>
    public void Add(ReadOnlySpan<byte> json)
    {
        _keysInLists.Clear();
        var copy = json.ToArray();
        NonFiniteJson.Blank(copy);
        using var document = JsonDocument.Parse(copy, Options);
        if (document.RootElement.ValueKind != JsonValueKind.Object)
            return;

        _objects++;
        Add(document.RootElement, _root, prefix: "");
    }

    private static string? NameOf(JsonProperty property)
    {
        try
        {
            return property.Name;
        }
        catch (InvalidOperationException)
        {
            // Half of a surrogate pair.
            return null;
        }
    }

    private void Add(JsonElement value, Key parent, string prefix)
    {
        foreach (var property in value.EnumerateObject().Take(MostKeys))
        {
            if (NameOf(property) is not { Length: > 0 and <= LongestKey } name)
                continue;

            if (!parent.Children.TryGetValue(name, out var key))
            {
                if (_keys == MostKeys)
                    continue;

                _keys++;
                key = new();
                parent.Children[name] = key;
            }

            key.Objects.Add(_objects);
            if (property.Value.ValueKind == JsonValueKind.Object)
            {
                Add(property.Value, key, $"{prefix}{name}.");
                continue;
            }

            key.HoldsValue = true;
            if (property.Value.ValueKind == JsonValueKind.Array)
                AddList(prefix + name, property.Value.EnumerateArray().FirstOrDefault());
            if (property.Value.ValueKind != JsonValueKind.Null)
                Shapes.Add(prefix + name, property.Value.GetRawText().Trim('"').Replace("\\/", "/", StringComparison.Ordinal));
        }
    }

    private void AddList(string path, JsonElement item)
    {
        if (item.ValueKind != JsonValueKind.Object)
            return;

        _lists.Add(PathNode.Fold(path));
        var names = item.EnumerateObject().Take(MostKeys).Select(NameOf).OfType<string>();
        _keysInLists.UnionWith(names.Where(name => name.Length <= LongestKey).Select(PathNode.Fold));
    }

    private IEnumerable<string> Paths(Key parent, string prefix, bool onlyNames)
    {
        var hasUsualKey = parent.Children.Keys.Any(FieldWords.IsUsual);
        foreach (var (name, key) in parent.Children)
        {
            var recurs = key.Objects.Count > Math.Max(1, _objects / 2);
            var isPlain = FieldWords.MayBeName(name) && name.Count(char.IsDigit) <= 1;
            var isName = FieldWords.IsUsual(name) || (hasUsualKey && recurs && isPlain);
            if (onlyNames && !isName)
                continue;

            if (key.HoldsValue)
                yield return prefix + name;

            foreach (var path in Paths(key, $"{prefix}{name}.", onlyNames))
                yield return path;
        }
    }

    private sealed class Key
    {
        public OrderedDictionary<string, Key> Children { get; } = [];

        /// <summary>The numbers of the objects that have this key.</summary>
        public HashSet<int> Objects { get; } = [];

        public bool HoldsValue { get; set; }
    }
}
