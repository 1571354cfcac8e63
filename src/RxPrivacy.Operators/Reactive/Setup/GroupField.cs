using System.Collections.Frozen;
using System.Runtime.CompilerServices;
using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Reactive.Setup;

/// <summary>One of the fields that a share's metric is broken down by.</summary>
internal abstract class GroupField<T>
{
    /// <summary>Its public values, as text. Empty if groups are selected privately.</summary>
    public virtual IReadOnlyList<string> Listed => [];

    /// <summary>
    /// Adds the event's value to its group so far, which is a place if groups are listed and otherwise a name. Returns whether
    /// the event takes part. It may throw whatever the selector throws.
    /// </summary>
    public abstract bool Read(T item, ISkipLog skips, ref int place, ref string? name);
}

internal sealed class ListedGroupField<T, TGroup> : GroupField<T>
    where TGroup : notnull
{
    private readonly Func<T, TGroup?> _group;
    private readonly FrozenDictionary<TGroup, int> _places;

    public ListedGroupField(Func<T, TGroup?> group, IEnumerable<TGroup> groups)
    {
        var listed = new ListedValues<TGroup>(groups, nameof(groups), "group");
        Require.That(listed.Values.Length > 0, nameof(groups), "groups is empty.");
        Require.That(
            listed.Values[0] is not ITuple, nameof(groups), "For several fields, call By once for each, and not with a tuple.");
        Require.That(
            listed.Texts.Distinct().Count() == listed.Texts.Count,
            nameof(groups),
            "Two groups print alike, and a release names its group by its text.");
        _group = group;
        _places = listed.Places;
        Listed = listed.Texts;
    }

    public override IReadOnlyList<string> Listed { get; }

    public override bool Read(T item, ISkipLog skips, ref int place, ref string? name)
    {
        if (_group(item) is not { } found)
            return skips.Skip(SkipReason.MissingGroup);

        if (!_places.TryGetValue(found, out var value))
            return skips.Skip(SkipReason.UnlistedGroup);

        place = (place * _places.Count) + value;
        return true;
    }
}

internal sealed class UnlistedGroupField<T>(Func<T, string?> group) : GroupField<T>
{
    public override bool Read(T item, ISkipLog skips, ref int place, ref string? name)
    {
        if (group(item) is not { } found)
            return skips.Skip(SkipReason.MissingGroup);

        if (found.Length > Limits.KeyLength)
            return skips.Skip(SkipReason.GroupTooLong);

        name = CellText.Append(name, found);
        return true;
    }
}
