using Google.Protobuf.Reflection;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>A parsed Protobuf schema, in which a record's message indexes choose its type.</summary>
internal sealed class ProtobufSchema
{
    private ProtobufSchema(List<MessageType> messages) => Messages = messages;

    /// <summary>The outermost types of the schema's own file, by message index.</summary>
    public IReadOnlyList<MessageType> Messages { get; }

    /// <summary>Parses a schema and the files that it refers to, each after those that it needs. Throws if it cannot.</summary>
    public static ProtobufSchema Parse(string text, params IEnumerable<(string Name, string Text)> references)
    {
        var files = ProtoFiles.Parse(text, references);
        var messages = files[0].MessageTypes;
        if (messages.Count == 0)
            throw new FormatException("The schema has no message.");

        var spellsOutMaps = text.Contains("map_entry", StringComparison.Ordinal);
        return new(Index(messages, new TypeTable(files), spellsOutMaps));
    }

    // Confluent's Java clients count the messages in the text, and so not the entry type that a map<,> implies. Its .NET
    // client counts that too. So the text's messages come first, and an index past them is taken in the second sense.
    private static List<MessageType> Index(List<DescriptorProto> messages, TypeTable types, bool spellsOutMaps)
    {
        foreach (var message in messages)
            types[message].Nested.AddRange(Index(message.NestedTypes, types, spellsOutMaps));

        var all = messages.ConvertAll(message => types[message]);
        var inText = all.FindAll(type => spellsOutMaps || type.Form != MessageForm.MapEntry);
        return [.. inText, .. all.Skip(inText.Count)];
    }
}
