using System.Globalization;

namespace RxPrivacy.Specs;

/// <summary>How a metric is broken down. Listed groups are all combinations of their fields' values.</summary>
/// <param name="fields">How many fields make up a group.</param>
/// <param name="listed">The public values of each field. Empty when groups are selected privately.</param>
/// <param name="isList">Whether a group is published as a list, even of one text.</param>
internal sealed class Grouping(int fields, IReadOnlyList<IReadOnlyList<string>> listed, bool isList)
{
    // Made on first use. A race makes equal ones.
    private PrivateGroup[]? _groups;

    public int Fields => fields;

    public IReadOnlyList<IReadOnlyList<string>> Listed => listed;

    public bool IsSelected => listed.Count == 0;

    /// <summary>The number of listed groups, or 1 if they are selected. It stops at the largest <see cref="int"/>.</summary>
    public int Count { get; } = listed.Aggregate(1, (count, values) => int.CreateSaturating((long)count * values.Count));

    /// <summary>The listed group at a place. From one place to the next, it is the last field that changes first.</summary>
    public PrivateGroup this[int place] => (_groups ??= [.. Enumerable.Range(0, Count).Select(Combination)])[place];

    /// <summary>The same fields with other public values.</summary>
    public Grouping Listing(IReadOnlyList<IReadOnlyList<string>> values) => new(fields, values, isList);

    public PrivateGroup Of(string[] texts) => new(texts, isList);

    /// <summary>The group of a selected cell, given the texts of its <see cref="CellText"/>.</summary>
    public PrivateGroup OfCell(string[] texts) =>
        IsSelected ? Of(texts[..fields]) : this[int.Parse(texts[0], CultureInfo.InvariantCulture)];

    private PrivateGroup Combination(int place)
    {
        var texts = new string[fields];
        for (var field = fields - 1; field >= 0; field--)
        {
            place = Math.DivRem(place, listed[field].Count, out var value);
            texts[field] = listed[field][value];
        }

        return Of(texts);
    }
}
