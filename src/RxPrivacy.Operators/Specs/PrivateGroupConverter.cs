using System.ComponentModel;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace RxPrivacy;

/// <summary>
/// Writes a <see cref="PrivateGroup"/> as a text or a list of texts, and reads it back. It is public only so that generated
/// serialisers can reach it.
/// </summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class PrivateGroupConverter : JsonConverter<PrivateGroup>
{
    /// <inheritdoc/>
    public override PrivateGroup Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options)
    {
        if (reader.TokenType != JsonTokenType.StartArray)
            return new(TextAt(ref reader));

        List<string> texts = [];
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            texts.Add(TextAt(ref reader));

        return new([.. texts], isList: true);
    }

    /// <inheritdoc/>
    public override void Write(Utf8JsonWriter writer, PrivateGroup value, JsonSerializerOptions options)
    {
        ArgumentNullException.ThrowIfNull(writer);
        ArgumentNullException.ThrowIfNull(value);
        if (!value.IsList)
        {
            writer.WriteStringValue(value[0]);
            return;
        }

        writer.WriteStartArray();
        foreach (var text in value)
            writer.WriteStringValue(text);

        writer.WriteEndArray();
    }

    private static string TextAt(ref Utf8JsonReader reader) => reader.TokenType == JsonTokenType.String
        ? reader.GetString()!
        : throw new JsonException("A group is a text, or a list of texts.");
}
