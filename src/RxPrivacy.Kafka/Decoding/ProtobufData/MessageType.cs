using FieldKind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>What a type of message is written as.</summary>
internal enum MessageForm
{
    Object,
    MapEntry,
    Timestamp,
    Decimal,

    /// <summary>The value of its one field, as with <c>google.protobuf.Int32Value</c>.</summary>
    Wrapper,
}

/// <summary>A field of a type of message.</summary>
/// <param name="Name">Its name as declared, in UTF-8.</param>
/// <param name="Place">Its index in <see cref="MessageType.Fields"/>.</param>
/// <param name="Kind">Its type.</param>
internal sealed record MessageField(byte[] Name, int Place, FieldKind Kind)
{
    public bool IsRepeated { get; init; }

    /// <summary>Whether it is missing when absent. A field without presence is absent when it is zero, empty or false.</summary>
    public bool HasPresence { get; init; }

    /// <summary>The index of the oneof that it belongs to.</summary>
    public int? Oneof { get; init; }

    /// <summary>The type of its values, if they are messages.</summary>
    public MessageType? Message { get; init; }

    /// <summary>The names of its values, if it is an enum.</summary>
    public IReadOnlyDictionary<int, string>? Symbols { get; init; }
}

/// <summary>A type of Protobuf message. Types may refer to each other, so fields are added once all of them exist.</summary>
internal sealed class MessageType(MessageForm form)
{
    private readonly List<MessageField> _fields = [];
    private readonly Dictionary<int, MessageField> _byNumber = [];

    public MessageForm Form => form;

    public IReadOnlyList<MessageField> Fields => _fields;

    /// <summary>The types within this one, by message index.</summary>
    public List<MessageType> Nested { get; } = [];

    public MessageField? Find(int number) => _byNumber.GetValueOrDefault(number);

    public void Add(int number, MessageField field)
    {
        _byNumber.Add(number, field);
        _fields.Add(field);
    }
}
