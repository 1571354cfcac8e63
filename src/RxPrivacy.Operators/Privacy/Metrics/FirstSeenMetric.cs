using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Counts each item once in a cell, in the earliest tick in which it occurs there. With no decay, that is the running distinct
/// count.
/// <para>Guarantees: an event adds 1 to its own tick and takes 1 from a later one, at most, in any order of arrival.</para>
/// <para>The caller must: have it measured with the sensitivity of <see cref="Sensitivities.OfFirstSeen"/>.</para>
/// </summary>
internal sealed class FirstSeenMetric(CellSpace space, CellSums sums) : Metric(space, sums)
{
    private readonly Table<ItemId, long> _firstTicks = Table.Of<ItemId, long>("distinct items");

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        _firstTicks.Persist(archive.Within("items"));
    }

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        var item = cell.Holding(offer.Item);
        if (_firstTicks.Entries.TryGetValue(item, out var first))
        {
            if (first <= tick)
                return;

            // It was counted in a later tick, which is therefore still open.
            Sums.Add(first, cell, lane: 0, -1);
        }

        _firstTicks.Edit(item) = tick;
        Sums.Add(tick, cell, lane: 0, 1);
    }
}
