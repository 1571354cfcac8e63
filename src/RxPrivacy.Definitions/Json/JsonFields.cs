using System.Text.Json;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Json;

/// <summary>Fills the wanted fields from one JSON value, in a single pass.</summary>
internal sealed class JsonFields(PathNode root)
{
    private static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = InputLimits.Depth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    private byte[] _name = new byte[64];

    /// <summary>Reads valid UTF-8, and returns why it is not an event, or null.</summary>
    public RejectionCause? Read(ReadOnlySpan<byte> json)
    {
        if (PlainJson.TryRead(json, root))
            return null;

        // The scanner has filled fields as far as it came, which the full parser now fills again in the same way.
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
            var isUsable = reader.TokenType == JsonTokenType.StartObject || root.Field is not null;
            Value(ref reader, root, isExact: true);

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
        if (json.Count((byte)'{') + json.Count((byte)'[') <= InputLimits.Depth)
            return false;

        try
        {
            var reader = new Utf8JsonReader(json, Options with { MaxDepth = InputLimits.Depth + 1 });
            while (reader.Read())
            {
                if (reader is { CurrentDepth: InputLimits.Depth, TokenType: JsonTokenType.StartObject or JsonTokenType.StartArray })
                    return true;
            }
        }
        catch (JsonException)
        {
            // It is malformed before it is deep.
        }

        return false;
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

    private void Value(ref Utf8JsonReader reader, PathNode? node, bool isExact)
    {
        var token = reader.TokenType;
        if (token is JsonTokenType.StartObject or JsonTokenType.StartArray)
        {
            if (node is not { HasChildren: true })
                reader.Skip();
            else if (token == JsonTokenType.StartObject)
                Properties(ref reader, node, isExact);
            else
                Items(ref reader, node, isExact);
        }
        else if (node?.Field is { } field && (isExact || !field.HasExactName))
        {
            if (token == JsonTokenType.String && reader.ValueIsEscaped)
                field.Commit(Unescape(ref reader, field.Reserve(reader.ValueSpan.Length)), hasExactName: isExact);
            else
                field.Set(token == JsonTokenType.Null ? [] : reader.ValueSpan, token == JsonTokenType.Number, isExact);
        }
    }

    private void Properties(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = reader.ValueSpan;
            if (reader.ValueIsEscaped)
            {
                _name = _name.Length < name.Length ? new byte[name.Length] : _name;
                name = _name.AsSpan(0, Unescape(ref reader, _name));
            }

            var child = node.Find(name, out var isExactChild);
            reader.Read();
            Value(ref reader, child, isExact && isExactChild);
        }
    }

    private void Items(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        for (var index = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; index++)
        {
            index.TryFormat(_name, out var length, provider: System.Globalization.CultureInfo.InvariantCulture);
            Value(ref reader, node.Find(_name.AsSpan(0, length), out _), isExact);
        }
    }
}
