namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>The occurrences of each known field in one message, in their order.</summary>
internal sealed class WireMessage(MessageType type)
{
    private readonly List<WireValue>?[] _values = new List<WireValue>?[type.Fields.Count];

    // For each oneof, the member that was set last.
    private Dictionary<int, MessageField>? _chosen;

    public MessageType Type => type;

    public IReadOnlyList<WireValue> this[MessageField field] => _values[field.Place] ?? (IReadOnlyList<WireValue>)[];

    /// <summary>The value of the single field that has this number: its last occurrence, or the default.</summary>
    public WireValue Last(int number) => type.Find(number) is { } field && this[field] is [.., var last] ? last : default;

    public void Add(MessageField field, WireValue value)
    {
        if (field.Oneof is { } oneof)
            Choose(oneof, field);

        var values = _values[field.Place] ??= [];
        values.Add(value);
    }

    private void Choose(int oneof, MessageField member)
    {
        _chosen ??= [];
        if (_chosen.TryGetValue(oneof, out var earlier) && earlier.Place != member.Place)
            _values[earlier.Place] = null;

        _chosen[oneof] = member;
    }
}
