using System.Runtime.CompilerServices;
using RxPrivacy.Guards;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// The cells that one metric has.
/// <para>Guarantees: an offer lies in at most one cell, which follows from the offer alone.</para>
/// <para>The caller must: use the same space for the cap and for the sums, so that both mean the same by a cell.</para>
/// </summary>
/// <param name="metric">The metric.</param>
/// <param name="bins">How many bins it has; <see cref="MetricSpec.Bins"/> unless given.</param>
internal readonly struct CellSpace(MetricSpec metric, int? bins = null)
{
    private readonly uint _bins = (uint)(bins ?? metric.Bins);
    private readonly bool _selects = metric.Selects;

    private readonly int _longestKey =
        metric.Groups is { } groups ? CellText.Longest(groups.Fields + 1, Limits.KeyLength) : Limits.KeyLength;

    /// <summary>False for an offer that the metric cannot use: it has no such cell, or the value is not finite.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryFind(in Contribution offer, out Cell cell)
    {
        cell = new(offer.Bin, _selects ? offer.Key : null);
        var hasKey = !_selects || cell.Key?.Length <= _longestKey;

        // As unsigned, a negative bin is too large.
        return (uint)offer.Bin < _bins && hasKey && double.IsFinite(offer.Value);
    }
}
