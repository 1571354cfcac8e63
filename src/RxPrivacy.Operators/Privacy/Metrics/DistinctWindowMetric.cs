using System.Runtime.InteropServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Distinct items in sliding windows. It remembers when it last saw each item in each cell, and forgets those that no window
/// holds.
/// <para>Guarantees: each window has a lane in each cell, which is given each tick's change in the exact count.</para>
/// <para>The caller must: have those lanes measured by <see cref="WindowRows"/>.</para>
/// </summary>
/// <param name="space">The cells.</param>
/// <param name="sums">Takes the changes.</param>
/// <param name="terms">The metric's terms.</param>
internal sealed class DistinctWindowMetric(CellSpace space, CellSums sums, MetricTerms terms) : Metric(space, sums)
{
    // Steps count from 1, so this is also what the table gives for a new item.
    private const long NeverSeen = 0;

    private readonly bool _hasCells = terms.Spec.HasCells;
    private readonly long[] _windows = [.. terms.Views.Select(view => view.Reach)];
    private readonly long _longest = terms.Views.LongestReach;

    // An item has another id in each cell. Only a metric with groups needs to note which cell that is.
    private readonly OpenTicks<Table<ItemId, Cell>> _open = new(_ => CellsOf("distinct items in one tick", terms.Spec.HasCells));
    private readonly Table<ItemId, long> _lastSteps = Table.Of<ItemId, long>("distinct items in a window");
    private readonly Table<ItemId, Cell> _cells = CellsOf("distinct items in a window", hasCells: true);

    // How many items of each cell were last seen at each step that the longest window holds.
    private readonly Dictionary<long, SparseSums<Cell>> _lastSeenAt = [];
    private long _steps;

    public override void Close(long tick)
    {
        // Format 1 counted its anchors from the metric's own first tick.
        var measuredAs = terms.BeganInFormat1 ? _steps : tick;
        _steps++;

        // An item leaves a window when the step of its last sighting does.
        for (var window = 0; window < _windows.Length; window++)
        {
            foreach (var (cell, items) in _lastSeenAt.GetValueOrDefault(_steps - _windows[window]))
                Sums.Add(measuredAs, cell, lane: window, -(long)items);
        }

        _lastSeenAt.Remove(_steps - _longest);
        foreach (var (item, cell) in _open.Take(tick)?.Entries ?? [])
            See(item, cell, measuredAs);

        var stepsBetweenSweeps = (_longest + 3) / 4;
        if (_steps % stepsBetweenSweeps == 0)
            Forget();

        Sums.Close(measuredAs);
    }

    public override void Persist(Archive archive)
    {
        archive.Value(ref _steps);
        archive.Each([_open, _lastSteps]);

        // Listed sums hold nothing between two closes, and saved state has no place for them.
        if (Sums is ListedSums listed)
            listed.Counter.Persist(archive);
        else
            Sums.Persist(archive.Within("selected"));

        if (_hasCells)
            _cells.Persist(archive.Within("cells"));

        if (!archive.IsLoading)
            return;

        foreach (var (item, last) in _lastSteps.Entries)
            CountLastSeen(last, _cells.Entries.GetValueOrDefault(item), 1);
    }

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        var items = _open[tick];
        var item = cell.Holding(offer.Item);
        if (!items.Entries.ContainsKey(item))
            items.Edit(item) = cell;
    }

    private static Table<ItemId, Cell> CellsOf(string what, bool hasCells) =>
        new(what, (archive, item) => archive.Pass(item), hasCells ? Cell.Pass : PassMark);

    // In place of the only cell there is, saved state has one byte.
    private static Cell PassMark(Archive archive, Cell cell)
    {
        archive.Pass(true);
        return cell;
    }

    // An item enters each window that does not hold its last sighting.
    private void See(ItemId item, Cell cell, long tick)
    {
        ref var last = ref _lastSteps.Edit(item);
        if (_hasCells && last == NeverSeen)
            _cells.Edit(item) = cell;

        for (var window = 0; window < _windows.Length; window++)
        {
            if (!IsWithin(last, _windows[window]))
                Sums.Add(tick, cell, lane: window, 1);
        }

        CountLastSeen(last, cell, -1);
        last = _steps;
        CountLastSeen(last, cell, 1);
    }

    private bool IsWithin(long step, long length) => step != NeverSeen && step > _steps - length;

    private void CountLastSeen(long step, Cell cell, int change)
    {
        if (IsWithin(step, _longest))
            CollectionsMarshal.GetValueRefOrAddDefault(_lastSeenAt, step, out _).Add(cell, change);
    }

    private void Forget()
    {
        foreach (var (item, last) in _lastSteps.Entries)
        {
            if (IsWithin(last, _longest))
                continue;

            _lastSteps.Remove(item);
            _cells.Remove(item);
        }

        _lastSteps.Trim();
        _cells.Trim();
    }
}
