using System.Globalization;
using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Json;

/// <summary>Fills the wanted fields from one JSON value, in a single pass.</summary>
internal sealed class JsonFields(PathNode root) : IJsonTarget
{
    private static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = InputLimits.Depth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    // Room for a property's name without its escapes, or for an item's index as a name.
    private byte[] _name = new byte[64];

    public RejectionCause? Read(ReadOnlySpan<byte> json)
    {
        if (PlainJson.TryRead(json, root))
            return null;

        // The quick pass has filled fields as far as it came. The full parser fills them again in the same way.
        if (NonFiniteJson.MayBeIn(json))
        {
            var copy = json.ToArray();
            NonFiniteJson.Blank(copy);
            json = copy;
        }

        var reader = new Utf8JsonReader(json, Options);
        try
        {
            reader.Read();

            // A value other than an object is of use only to a field that names the whole value.
            var isUsable = reader.TokenType == JsonTokenType.StartObject || root.Field is not null;
            ReadValue(ref reader, root, isExact: true);

            // Throws if anything follows the value.
            reader.Read();
            return isUsable ? null : RejectionCause.NotAnObject;
        }
        catch (JsonException)
        {
            return IsTooDeep(json) ? RejectionCause.TooDeep : RejectionCause.InvalidJson;
        }
    }

    private static bool IsTooDeep(ReadOnlySpan<byte> json)
    {
        var openings = json.Count((byte)'{') + json.Count((byte)'[');
        if (openings <= InputLimits.Depth)
            return false;

        try
        {
            var reader = new Utf8JsonReader(json, Options with { MaxDepth = InputLimits.Depth + 1 });
            while (reader.Read())
            {
                if (reader.CurrentDepth == InputLimits.Depth && IsOpening(reader.TokenType))
                    return true;
            }
        }
        catch (JsonException)
        {
            // It is malformed before it is deep.
        }

        return false;
    }

    private static bool IsOpening(JsonTokenType token) => token is JsonTokenType.StartObject or JsonTokenType.StartArray;

    private static void Fill(Field field, ref Utf8JsonReader reader, bool isExact)
    {
        var token = reader.TokenType;
        if (token == JsonTokenType.String && reader.ValueIsEscaped)
        {
            var room = field.Reserve(reader.ValueSpan.Length);
            var length = Unescape(ref reader, room);
            field.Commit(length, isJsonNumber: false, isExact);
        }
        else
        {
            var text = token == JsonTokenType.Null ? [] : reader.ValueSpan;
            field.Set(text, isJsonNumber: token == JsonTokenType.Number, isExact);
        }
    }

    // Half of a surrogate pair, as a cut in JavaScript leaves it, is valid JSON but not text: it reads as empty.
    private static int Unescape(ref Utf8JsonReader reader, Span<byte> destination)
    {
        try
        {
            return reader.CopyString(destination);
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }

    // The node is null where nothing is wanted. A path is exact while each name on it is spelt as the pipeline spells it.
    private void ReadValue(ref Utf8JsonReader reader, PathNode? node, bool isExact)
    {
        var token = reader.TokenType;
        if (IsOpening(token))
        {
            if (node?.Field is { } nested && nested.Accepts(isExact))
                nested.NoteNested();

            if (node is not { HasChildren: true })
                reader.Skip();
            else if (token == JsonTokenType.StartObject)
                ReadProperties(ref reader, node, isExact);
            else
                ReadItems(ref reader, node, isExact);
        }
        else if (node?.Field is { } field && field.Accepts(isExact))
        {
            Fill(field, ref reader, isExact);
        }
    }

    private void ReadProperties(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.ValueIsEscaped ? UnescapeName(ref reader) : reader.ValueSpan;
            var child = node.Find(name, out var isExactChild);
            reader.Read();
            ReadValue(ref reader, child, isExact && isExactChild);
        }
    }

    // An item's name is its index, as in the path items.0.price.
    private void ReadItems(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        for (var index = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; index++)
        {
            index.TryFormat(_name, out var length, provider: CultureInfo.InvariantCulture);
            var child = node.Find(_name.AsSpan(0, length), out _);
            ReadValue(ref reader, child, isExact);
        }
    }

    private ReadOnlySpan<byte> UnescapeName(scoped ref Utf8JsonReader reader)
    {
        if (_name.Length < reader.ValueSpan.Length)
            _name = new byte[reader.ValueSpan.Length];

        var length = Unescape(ref reader, _name);
        return _name.AsSpan(0, length);
    }
}
