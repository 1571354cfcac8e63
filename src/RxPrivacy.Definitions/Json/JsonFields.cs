using System.Text.Json;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Json;

/// <summary>Fills the wanted fields from one JSON value, in a single pass. A path goes on into text that holds JSON.</summary>
internal sealed class JsonFields(PathNode root) : IJsonTarget
{
    private static readonly JsonReaderOptions Options = new()
    {
        MaxDepth = InputLimits.Depth,
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    /// <summary>Whether the last value was in the plainest form, and so had no comment.</summary>
    public bool WasPlain { get; private set; }

    public RejectionCause? Read(ReadOnlySpan<byte> json)
    {
        WasPlain = PlainJson.TryRead(json, root);
        if (WasPlain)
            return null;

        // The quick pass has filled fields as far as it came. The full parser fills them again in the same way.
        json = NonFiniteJson.Without(json);
        var reader = new Utf8JsonReader(json, Options);
        try
        {
            reader.Read();

            var fault = ReadWhole(ref reader, json);

            // Throws if anything follows the value.
            reader.Read();
            return fault;
        }
        catch (JsonException)
        {
            if (JsonText.BeginsWithJoinedObjects(KeyText.Trim(json)))
                return RejectionCause.SeveralEvents;

            return IsTooDeep(json) ? RejectionCause.TooDeep : RejectionCause.InvalidJson;
        }
    }

    /// <summary>Fills the fields from a text, if that is a JSON object or list. Any other text leaves them as they are.</summary>
    public void ReadText(ReadOnlySpan<byte> text) => TryReadText(text, root, isExact: true);

    // Text that has been cut short must give no field at all, since its last number may have been cut too.
    private static bool IsValid(ReadOnlySpan<byte> json)
    {
        try
        {
            var reader = new Utf8JsonReader(json, Options);
            while (reader.Read())
                continue;

            return true;
        }
        catch (JsonException)
        {
            return false;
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
            var length = JsonText.Unescape(ref reader, room);
            field.Commit(length, isJsonNumber: false, isExact);
        }
        else
        {
            var text = token == JsonTokenType.Null ? [] : reader.ValueSpan;
            field.Set(text, isJsonNumber: token == JsonTokenType.Number, isExact);
        }
    }

    // Some producers write an event as text that holds its object. Any other value is of use only to a field that names it.
    private RejectionCause? ReadWhole(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        var token = reader.TokenType;
        if (token == JsonTokenType.StartObject || root.Field is not null)
        {
            ReadValue(ref reader, root, isExact: true);
            return null;
        }

        var text = token == JsonTokenType.String ? JsonText.Unescaped(ref reader) : [];
        if (text is [(byte)'{', ..] && TryReadText(text, root, isExact: true))
            return null;

        reader.Skip();
        var isListOfObjects = token == JsonTokenType.StartArray && JsonText.HasListOfObjects(json);
        return isListOfObjects ? RejectionCause.SeveralEvents : RejectionCause.NotAnObject;
    }

    private bool TryReadText(ReadOnlySpan<byte> text, PathNode node, bool isExact)
    {
        var json = NonFiniteJson.Without(text);
        if (!JsonText.BeginsNested(json))
            return false;

        if (!IsValid(json))
        {
            foreach (var field in node.FieldsBelow)
                field.NoteBrokenText();

            return false;
        }

        var reader = new Utf8JsonReader(json, Options);
        reader.Read();
        ReadInside(ref reader, node, isExact);
        return true;
    }

    // The node is null where nothing is wanted. A path is exact while each name on it is spelt as the pipeline spells it.
    private void ReadValue(ref Utf8JsonReader reader, PathNode? node, bool isExact)
    {
        var token = reader.TokenType;
        if (IsOpening(token))
        {
            if (node?.Field is { } nested && nested.Accepts(isExact))
                nested.NoteNested(isList: token == JsonTokenType.StartArray);

            ReadInside(ref reader, node, isExact);
            return;
        }

        if (node?.Field is { } field && field.Accepts(isExact))
            Fill(field, ref reader, isExact);

        if (token == JsonTokenType.String && node is { HasChildren: true })
            TryReadText(JsonText.Unescaped(ref reader), node, isExact);
    }

    // The reader stands on an opening bracket.
    private void ReadInside(ref Utf8JsonReader reader, PathNode? node, bool isExact)
    {
        if (node is not { HasChildren: true })
            reader.Skip();
        else if (reader.TokenType == JsonTokenType.StartObject)
            ReadProperties(ref reader, node, isExact);
        else
            ReadItems(ref reader, node, isExact);
    }

    private void ReadProperties(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var child = node.Find(JsonText.Unescaped(ref reader), out var isExactChild);
            reader.Read();
            ReadValue(ref reader, child, isExact && isExactChild);
        }
    }

    private void ReadItems(ref Utf8JsonReader reader, PathNode node, bool isExact)
    {
        for (var position = 0; reader.Read() && reader.TokenType != JsonTokenType.EndArray; position++)
            ReadValue(ref reader, node.Find(position), isExact);
    }
}
