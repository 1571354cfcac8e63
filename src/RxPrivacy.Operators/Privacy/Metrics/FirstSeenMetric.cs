using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Counts each item once, in the earliest tick in which it occurs. With no decay, that is the running distinct count.
/// <para>Guarantees: an event adds 1 to its own tick and takes 1 from a later one, at most, in any order of arrival.</para>
/// <para>The caller must: give a counter with the sensitivity of <see cref="Sensitivity.OfFirstSeen"/>.</para>
/// </summary>
internal sealed class FirstSeenMetric(Counter counter) : TalliedMetric(counter, lanes: 1)
{
    private readonly Table<ItemId, long> _firstTicks = Table.Of<ItemId, long>("distinct items");

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (_firstTicks.Entries.TryGetValue(offer.Item, out var first))
        {
            if (first <= tick)
                return;

            // It was counted in a later tick, which is therefore still open.
            Open[first].Add(0, -1);
        }

        _firstTicks.Edit(offer.Item) = tick;
        Open[tick].Add(0, 1);
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        _firstTicks.Persist(archive.Within("items"));
    }
}
