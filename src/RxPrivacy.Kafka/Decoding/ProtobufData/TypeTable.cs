using System.Text;
using Google.Protobuf.Reflection;
using FieldKind = Google.Protobuf.Reflection.FieldDescriptorProto.Type;

namespace RxPrivacy.Kafka.Decoding.ProtobufData;

/// <summary>Turns parsed files into types of message that are linked to each other.</summary>
internal sealed class TypeTable
{
    private static readonly string[] Wrapped =
        ["Double", "Float", "Int64", "UInt64", "Int32", "UInt32", "Bool", "String", "Bytes"];

    private static readonly string[] Wrappers = [.. Wrapped.Select(name => $".google.protobuf.{name}Value")];

    // By full name, which begins with a dot.
    private readonly Dictionary<string, MessageType> _messages = [];
    private readonly Dictionary<string, Dictionary<int, string>> _enums = [];
    private readonly Dictionary<DescriptorProto, (MessageType Type, FileDescriptorProto File)> _declared = [];

    public TypeTable(IEnumerable<FileDescriptorProto> files)
    {
        foreach (var file in files)
        {
            var scope = string.IsNullOrEmpty(file.Package) ? "" : "." + file.Package;
            Declare(file, scope, file.MessageTypes, file.EnumTypes);
        }

        foreach (var (message, (type, file)) in _declared)
        {
            foreach (var field in message.Fields)
                AddField(type, field, file);
        }
    }

    public MessageType this[DescriptorProto message] => _declared[message].Type;

    private static MessageForm FormOf(string fullName, DescriptorProto message) => fullName switch
    {
        ".google.protobuf.Timestamp" => MessageForm.Timestamp,
        ".confluent.type.Decimal" => MessageForm.Decimal,
        _ when Wrappers.Contains(fullName) && message.Fields is [{ Number: 1, TypeName: null or "" }] => MessageForm.Wrapper,
        _ when message.Options is { MapEntry: true } => MessageForm.MapEntry,
        _ => MessageForm.Object,
    };

    private static bool HasPresence(FieldDescriptorProto field, FileDescriptorProto file)
    {
        var isMessage = field.type is FieldKind.TypeMessage or FieldKind.TypeGroup;
        if (isMessage || field.Proto3Optional || field.ShouldSerializeOneofIndex())
            return true;

        if (file.Syntax == "proto3")
            return false;

        // An edition says so on the field or for the file. In proto2 every field has presence.
        var presence = PresenceIn(field.Options?.Features) ?? PresenceIn(file.Options?.Features);
        return presence != FeatureSet.FieldPresence.Implicit;
    }

    private static FeatureSet.FieldPresence? PresenceIn(FeatureSet? features) =>
        features?.ShouldSerializefield_presence() == true ? features.field_presence : null;

    private void Declare(FileDescriptorProto file, string scope, List<DescriptorProto> messages, List<EnumDescriptorProto> enums)
    {
        foreach (var each in enums)
        {
            // Of two names for one number, the first counts.
            var values = each.Values.DistinctBy(value => value.Number);
            _enums.TryAdd($"{scope}.{each.Name}", values.ToDictionary(value => value.Number, value => value.Name));
        }

        foreach (var message in messages)
        {
            var fullName = $"{scope}.{message.Name}";
            var type = new MessageType(FormOf(fullName, message));
            _messages.TryAdd(fullName, type);
            _declared.Add(message, (type, file));
            Declare(file, fullName, message.NestedTypes, message.EnumTypes);
        }
    }

    private void AddField(MessageType owner, FieldDescriptorProto field, FileDescriptorProto file)
    {
        var isMessage = field.type is FieldKind.TypeMessage or FieldKind.TypeGroup;
        var message = isMessage ? _messages.GetValueOrDefault(field.TypeName) : null;

        // A field of a type that no file declares is left unknown.
        if (isMessage && message is null)
            return;

        owner.Add(field.Number, new(Encoding.UTF8.GetBytes(field.Name), owner.Fields.Count, field.type)
        {
            IsRepeated = field.label == FieldDescriptorProto.Label.LabelRepeated,
            HasPresence = HasPresence(field, file),
            Oneof = field.ShouldSerializeOneofIndex() && !field.Proto3Optional ? field.OneofIndex : null,
            Message = message,
            Symbols = field.type == FieldKind.TypeEnum ? _enums.GetValueOrDefault(field.TypeName) : null,
        });
    }
}
