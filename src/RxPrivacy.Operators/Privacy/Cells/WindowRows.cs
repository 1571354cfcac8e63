using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// Measures counts of distinct items in windows. A row holds, for each cell and window, the change in the exact count.
/// <para>Guarantees: at every W-th tick from tick 0, a window's exact counts go to the counter of anchors. At all other ticks
/// their changes go to a counter that starts afresh at each anchor, so no change is measured twice.</para>
/// <para>The caller must: give each window its own part of the allowance.</para>
/// </summary>
internal sealed class WindowRows(IEnumerable<WindowTerms.Planned> windows, int cells, NoiseSource noise) : RowCounter
{
    // Part of the format of saved state: the sections before this one are the metric's own.
    private const int FirstSection = 2;

    private readonly Window[] _windows = [.. windows.Select(window => new Window(window, cells, noise))];
    private readonly Int128[] _changes = new Int128[cells];

    public override void Step(long tick, ReadOnlySpan<Int128> row)
    {
        for (var window = 0; window < _windows.Length; window++)
        {
            for (var cell = 0; cell < _changes.Length; cell++)
                _changes[cell] = row[(cell * _windows.Length) + window];

            _windows[window].Step(tick, _changes);
        }
    }

    public override Measured Latest() => new Measured.DistinctWindows(Array.ConvertAll(_windows, window => window.Estimates));

    public override void Persist(Archive archive)
    {
        foreach (var (index, window) in _windows.Index())
            window.Persist(archive.Within(FirstSection + index));
    }

    private sealed class Window(WindowTerms.Planned planned, int cells, NoiseSource noise) : IPersistent
    {
        private readonly long[] _exactCounts = new long[cells];
        private readonly Counter _anchors = planned.StartAnchors(cells, noise);
        private Counter? _changes = planned.StartChanges(cells, noise);

        public (Estimate Anchors, Estimate? Changes) Estimates => (_anchors.Estimate, _changes?.Estimate);

        public void Step(long tick, Int128[] changes)
        {
            for (var cell = 0; cell < changes.Length; cell++)
                _exactCounts[cell] += (long)changes[cell];

            var isAnchor = (tick + 1) % planned.Length == 0;
            if (!isAnchor)
            {
                _changes?.Step(changes);
                return;
            }

            _anchors.Step(Array.ConvertAll(_exactCounts, count => (Int128)count));
            var earlier = _changes;
            _changes = planned.StartChanges(_exactCounts.Length, noise);
            _changes?.Succeed(earlier!);
        }

        public void Persist(Archive archive)
        {
            archive.Values<long>(_exactCounts);
            _anchors.Persist(archive.Within("anchors"));
            _changes?.Persist(archive.Within("changes"));
        }
    }
}
