using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>A count, a sum, or a histogram of either over listed keys. An event adds one bounded integer to one lane.</summary>
internal sealed class SumMetric(MetricPlan plan, NoiseSource noise) : TalliedMetric(plan, noise)
{
    private readonly ValueGrid _grid = plan.Grid;
    private readonly uint _lanes = (uint)plan.Lanes;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if ((uint)offer.Bin < _lanes && double.IsFinite(offer.Value))
            Open[tick].Add(offer.Bin, _grid.ToUnits(offer.Value));
    }
}
