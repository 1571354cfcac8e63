using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A count, a sum, or a histogram of either over listed keys.
/// <para>Guarantees: an event adds one integer within the grid's bounds to one lane of one tick, or nothing.</para>
/// <para>The caller must: give a counter with the sensitivity of <see cref="Sensitivity.OfSum"/> for that grid.</para>
/// </summary>
internal sealed class SumMetric(Counter counter, int lanes, ValueGrid grid) : TalliedMetric(counter, lanes)
{
    private readonly uint _lanes = (uint)lanes;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        // As unsigned, a negative bin is too large.
        if ((uint)offer.Bin < _lanes && double.IsFinite(offer.Value))
            Open[tick].Add(offer.Bin, grid.ToUnits(offer.Value));
    }
}
