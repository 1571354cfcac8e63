using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A count, a sum, or a histogram of either.
/// <para>Guarantees: an event adds one integer within the grid's bounds to one cell of one tick.</para>
/// <para>The caller must: have it measured with the sensitivity of <see cref="Sensitivities.OfSum"/> for that grid.</para>
/// </summary>
internal sealed class SumMetric(CellSpace space, CellSums sums, ValueGrid grid) : Metric(space, sums)
{
    // The same sums under their own type, whose call is inlined into the path of every event.
    private readonly ListedSums? _listed = sums as ListedSums;

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        var units = grid.ToUnits(offer.Value);
        if (_listed is not null)
            _listed.Add(tick, cell, lane: 0, units);
        else
            Sums.Add(tick, cell, lane: 0, units);
    }
}
