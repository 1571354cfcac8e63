using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Objects;

/// <summary>
/// Fills the time's or the user's field from an object's members, where there is no JSON to read it from. The value is spelt
/// as JSON would spell it, so a user has the same id either way.
/// </summary>
internal sealed class MemberField
{
    private readonly Field _field;
    private readonly string[] _path;

    // By the type that is met at run time, which may be more than the declared one.
    private readonly Dictionary<(Type Owner, string Name), MemberStep?> _steps = [];

    /// <exception cref="SettingException">The type has no such member, or not one that holds a plain value.</exception>
    public MemberField(Type type, Field field)
    {
        _field = field;
        _path = [.. new FieldPath(field.Name).Names];
        RequirePlainValueIn(type);
    }

    /// <summary>A member that is null, absent or throws leaves the field missing.</summary>
    public void Fill(object item)
    {
        try
        {
            var value = ValueIn(item);
            if (TextOf(value) is { } text)
                _field.Set(Encoding.UTF8.GetBytes(text), isJsonNumber: IsNumber(value!.GetType()));
        }
        catch (Exception failure)
        {
            UserCode.BlameEvent(failure);
        }
    }

    private static bool IsNumber(Type type) => Type.GetTypeCode(type) is >= TypeCode.SByte and <= TypeCode.Decimal;

    // What such a member holds is known only at run time.
    private static bool IsOpen(Type type) => type == typeof(object) || type == typeof(JsonNode);

    private static bool IsPlain(Type type) =>
        IsNumber(type) || type == typeof(string) || type == typeof(char) || type == typeof(Guid) || type == typeof(byte[])
        || type == typeof(DateTime) || type == typeof(DateTimeOffset) || type == typeof(DateOnly) || type == typeof(TimeOnly);

    // Any other type's text could be the same for all its values, which would make all users one.
    private static string? TextOf(object? value) => value switch
    {
        DateTime or DateTimeOffset or DateOnly or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        Enum member => member.ToString("D"),
        byte[] bytes => Convert.ToBase64String(bytes),
        JsonValue json => json.ToString(),
        not null when IsPlain(value.GetType()) => Convert.ToString(value, CultureInfo.InvariantCulture),
        _ => null,
    };

    private object? ValueIn(object item)
    {
        object? value = item;
        foreach (var name in _path)
            value = value is null ? null : StepOf(value.GetType(), name)?.Get(value);

        return value;
    }

    private MemberStep? StepOf(Type owner, string name)
    {
        if (!_steps.TryGetValue((owner, name), out var step))
        {
            step = MemberStep.Find(owner, name);
            _steps[(owner, name)] = step;
        }

        return step;
    }

    private void RequirePlainValueIn(Type type)
    {
        foreach (var name in _path)
        {
            if (IsOpen(type))
                return;

            var step = StepOf(type, name) ?? throw Refusal($"{type.Name} has no public member \"{name}\"", type);
            type = Nullable.GetUnderlyingType(step.Type) ?? step.Type;
        }

        if (!IsOpen(type) && !IsPlain(type))
            throw Refusal($"that is a {type.Name}, and not text, a number, a Guid or a time. Add a dot and a member of it", type);
    }

    private SettingException Refusal(string problem, Type type)
    {
        var members = string.Join(", ", MemberStep.MembersOf(type).Select(member => member.Name));
        return new(_field.Setting, $"\"{_field.Name}\" is read from the event itself, but {problem}. Its members: {members}.");
    }
}
