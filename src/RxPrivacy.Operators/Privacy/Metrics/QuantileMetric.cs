using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Quantiles, as a histogram of the value in each cell.
/// <para>Guarantees: an event adds 1 to one bin and, if there are coarse bins, 1 to one of those.</para>
/// <para>The caller must: have it measured with the sensitivity of <see cref="Sensitivities.OfShape"/> for a whole of 1, in each
/// of those levels.</para>
/// </summary>
internal sealed class QuantileMetric(CellSpace space, CellSums sums, QuantileBins bins) : Metric(space, sums)
{
    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        var point = bins.PointOf(offer.Value);
        Sums.Add(tick, cell, lane: point, 1);
        if (bins.Blocks > 0)
            Sums.Add(tick, cell, lane: bins.Points + (point / bins.BlockLength), 1);
    }
}
