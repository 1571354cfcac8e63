using System.Globalization;
using RxPrivacy.Guards;

namespace RxPrivacy.Specs;

/// <summary>The keys of a histogram of a number. A bin holds its lower edge, and the two outer bins are open.</summary>
internal sealed class NumberBins
{
    private readonly double[] _edges;

    /// <summary>Refuses edges that are not finite and rising, under the name of the setting.</summary>
    public NumberBins(IEnumerable<double> edges, string setting)
    {
        // Adding 0 turns −0 into 0.
        _edges = [.. edges.Take(Limits.Keys).Select(edge => edge + 0.0)];
        var countFits = _edges.Length is >= 1 and < Limits.Keys;
        var areRising = _edges.Zip(_edges.Skip(1)).All(pair => pair.First < pair.Second);
        Require.That(countFits, setting, $"There must be between 1 and {Limits.Keys - 1} edges, such as [18, 30].");
        Require.That(_edges.All(double.IsFinite) && areRising, setting, "Each edge must be finite, and above the one before.");

        var texts = Array.ConvertAll(_edges, edge => edge.ToString(CultureInfo.InvariantCulture));
        Keys = [.. texts.Prepend("").Zip(texts.Append(""), (from, to) => $"{from}..{to}")];
    }

    /// <summary>The edges 18 and 30 give <c>..18</c>, <c>18..30</c> and <c>30..</c>.</summary>
    public IReadOnlyList<string> Keys { get; }

    /// <summary>The place of a finite number's key.</summary>
    public int IndexOf(double number)
    {
        var found = Array.BinarySearch(_edges, number);
        return found >= 0 ? found + 1 : ~found;
    }
}
