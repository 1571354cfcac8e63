using System.Collections;
using System.Reflection;
using System.Text.Json.Serialization;

namespace RxPrivacy.Definitions.Objects;

/// <summary>One name of a field's path, as a way from an object to a value inside it.</summary>
/// <param name="Type">The type that the value is declared with.</param>
/// <param name="Get">Reads it. It throws whatever the object's own code does.</param>
internal sealed record MemberStep(Type Type, Func<object, object?> Get)
{
    private const BindingFlags Visible = BindingFlags.Public | BindingFlags.Instance;

    /// <summary>
    /// The property or field with that name in JSON or in C#; or else in any case and with any underscores; or else the item
    /// of that name, in a type that is indexed by text, or at that position in a list. Null if there is none.
    /// </summary>
    public static MemberStep? Find(Type type, string name)
    {
        var members = MembersOf(type).ToList();
        var member = members.Find(each => each.GetCustomAttribute<JsonPropertyNameAttribute>()?.Name == name)
            ?? members.Find(each => each.Name == name)
            ?? members.Find(each => Fold(each.Name) == Fold(name));
        return member switch
        {
            PropertyInfo property => new(property.PropertyType, property.GetValue),
            FieldInfo field => new(field.FieldType, field.GetValue),
            _ => ItemOf(type, name) ?? PositionIn(type, name),
        };
    }

    /// <summary>The public properties and fields that can be read.</summary>
    public static IEnumerable<MemberInfo> MembersOf(Type type) =>
        [.. PropertiesOf(type).Where(property => property.GetIndexParameters().Length == 0), .. type.GetFields(Visible)];

    // An interface does not list what it inherits.
    private static IEnumerable<PropertyInfo> PropertiesOf(Type type)
    {
        Type[] types = type.IsInterface ? [type, .. type.GetInterfaces()] : [type];
        return types.SelectMany(each => each.GetProperties(Visible)).Where(property => property.CanRead);
    }

    private static MemberStep? ItemOf(Type type, string name)
    {
        var indexer = PropertiesOf(type).FirstOrDefault(IsIndexedByText);
        return indexer is null ? null : new(indexer.PropertyType, owner => indexer.GetValue(owner, [name]));
    }

    private static MemberStep? PositionIn(Type type, string name)
    {
        var list = type.GetInterfaces().Append(type).FirstOrDefault(IsSequence);
        if (list is null || type == typeof(string) || !int.TryParse(name, out var position))
            return null;

        return new(list.GenericTypeArguments[0], owner => ((IEnumerable)owner).Cast<object>().ElementAtOrDefault(position));
    }

    private static bool IsSequence(Type type) => type.IsGenericType && type.GetGenericTypeDefinition() == typeof(IEnumerable<>);

    private static bool IsIndexedByText(PropertyInfo property) =>
        property.GetIndexParameters() is [var index] && index.ParameterType == typeof(string);

    private static string Fold(string name) => name.Replace("_", "", StringComparison.Ordinal).ToUpperInvariant();
}
