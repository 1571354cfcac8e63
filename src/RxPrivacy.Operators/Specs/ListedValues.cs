using System.Collections.Frozen;
using System.Globalization;
using RxPrivacy.Guards;

namespace RxPrivacy.Specs;

/// <summary>A public list of keys or groups that an operator was given, with each one's place and text.</summary>
internal sealed class ListedValues<TValue>
    where TValue : notnull
{
    /// <param name="values">The list. Only one more than the limit is read, which the metric's rules then refuse.</param>
    /// <param name="setting">The argument that it was given as.</param>
    /// <param name="noun">What one of them is called.</param>
    public ListedValues(IEnumerable<TValue> values, string setting, string noun)
    {
        Values = [.. values.Take(Limits.Keys + 1)];
        Require.That(Values.All(one => one is not null), setting, $"{setting} holds a null.");
        Require.That(Values.Distinct().Count() == Values.Length, setting, $"{setting} holds the same {noun} twice.");

        Texts = Array.ConvertAll(Values, one => Convert.ToString(one, CultureInfo.InvariantCulture) ?? "");
        Places = Values.Index().ToFrozenDictionary(pair => pair.Item, pair => pair.Index);
    }

    public TValue[] Values { get; }

    /// <summary>The invariant text of each, by which releases and saved state know it.</summary>
    public IReadOnlyList<string> Texts { get; }

    public FrozenDictionary<TValue, int> Places { get; }
}
