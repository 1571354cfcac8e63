using RxPrivacy.Calendars;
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
/// <param name="space">The cells.</param>
/// <param name="sums">Takes the first appearances.</param>
/// <param name="totals">For a total that starts again, the ticks of each. An item then counts once in each.</param>
internal sealed class FirstSeenMetric(CellSpace space, CellSums sums, Periods? totals) : Metric(space, sums)
{
    // One of the two is in use. The second has a table for each total that is not over.
    private readonly FirstTicks _firstTicks = new();
    private readonly OpenTicks<FirstTicks> _byTotal = new(_ => new());

    /// <inheritdoc cref="FirstTicks.Prefetch"/>
    public void Prefetch(ReadOnlySpan<ItemId> items) => _firstTicks.Prefetch(items);

    public override void Close(long tick)
    {
        base.Close(tick);
        if (totals?.EndsWith(tick) == true)
            _byTotal.Take(totals.NumberOf(tick));
    }

    public override void Persist(Archive archive)
    {
        base.Persist(archive);
        IPersistent items = totals is null ? _firstTicks : _byTotal;
        items.Persist(archive.Within("items"));
    }

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        var firstTicks = totals is null ? _firstTicks : _byTotal[totals.NumberOf(tick)];
        var first = firstTicks.Note(cell.Holding(offer.Item), tick);
        if (first <= tick)
            return;

        // It was counted in a later tick, which is therefore still open.
        if (first != FirstTicks.Never)
            Sums.Add(first, cell, lane: 0, -1);

        Sums.Add(tick, cell, lane: 0, 1);
    }
}
