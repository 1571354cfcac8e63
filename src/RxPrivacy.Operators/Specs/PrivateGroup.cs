using System.Collections;
using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Serialization;

namespace RxPrivacy;

/// <summary>
/// The group that a release is about: a text for each field that its metric is broken down by. Groups are equal when their
/// texts are, and one of a single field can be compared with a string. In JSON it is a text, or for several fields a list.
/// </summary>
[JsonConverter(typeof(PrivateGroupConverter))]
[SuppressMessage("Naming", "CA1710", Justification = "It is one group.")]
[SuppressMessage("Usage", "CA2225", Justification = "The constructor takes a string.")]
public sealed class PrivateGroup : IReadOnlyList<string>, IEquatable<PrivateGroup>
{
    private readonly string[] _texts;

    /// <summary>A group to compare releases with.</summary>
    /// <param name="texts">Its text for each field.</param>
    public PrivateGroup(params IEnumerable<string> texts)
        : this([.. texts], isList: false)
    {
    }

    internal PrivateGroup(string[] texts, bool isList)
    {
        _texts = texts;
        IsList = isList || texts.Length != 1;
    }

    /// <summary>The number of fields.</summary>
    public int Count => _texts.Length;

    /// <summary>Whether it is published as a list, which one of a single field can be too.</summary>
    internal bool IsList { get; }

    /// <summary>The text of one field.</summary>
    /// <param name="index">The field's place.</param>
    public string this[int index] => _texts[index];

    /// <summary>The group of a single field.</summary>
    /// <param name="text">Its text.</param>
    [return: NotNullIfNotNull(nameof(text))]
    public static implicit operator PrivateGroup?(string? text) => text is null ? null : new(text);

    /// <summary>Whether two groups have the same texts.</summary>
    public static bool operator ==(PrivateGroup? left, PrivateGroup? right) => Equals(left, right);

    /// <summary>Whether two groups differ in any text.</summary>
    public static bool operator !=(PrivateGroup? left, PrivateGroup? right) => !Equals(left, right);

    /// <inheritdoc/>
    public bool Equals(PrivateGroup? other) => other is not null && _texts.AsSpan().SequenceEqual(other._texts);

    /// <inheritdoc/>
    public override bool Equals(object? obj) => Equals(obj as PrivateGroup);

    /// <inheritdoc/>
    public override int GetHashCode() => _texts.Aggregate(0, HashCode.Combine);

    /// <summary>Its texts, with slashes between them.</summary>
    /// <returns>The group, for display.</returns>
    public override string ToString() => string.Join('/', _texts);

    /// <inheritdoc/>
    public IEnumerator<string> GetEnumerator() => _texts.AsEnumerable().GetEnumerator();

    /// <summary>Its labels in gauges: <c>group</c> and, if it has several fields, one for each from <c>group_1</c> on.</summary>
    internal IEnumerable<(string Name, string Value)> Labels()
    {
        var ofFields = Count > 1 ? _texts.Select((text, field) => ($"group_{field + 1}", text)) : [];
        return ofFields.Prepend(("group", ToString()));
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
