using System.Runtime.InteropServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Distinct items in sliding windows. It remembers when it last saw each item, and forgets those that no window holds.
/// <para>Guarantees: each window's exact count goes, at every W-th step, to the counter of anchors. At all other steps its change
/// goes to a counter that starts afresh at each anchor, so no change is measured twice. <see cref="WindowTerms"/> says how far
/// an event moves those.</para>
/// <para>The caller must: give a plan for each window, in order.</para>
/// </summary>
internal sealed class DistinctWindowMetric(MetricTerms terms, IReadOnlyList<WindowCounters> plans, NoiseSource noise) : Metric
{
    // Steps count from 1, so this is also what the table gives for a new item.
    private const long NeverSeen = 0;

    private readonly OpenTicks<Table<ItemId, bool>> _open = new(_ => Table.Of<ItemId, bool>("distinct items in one tick"));
    private readonly Table<ItemId, long> _lastSteps = Table.Of<ItemId, long>("distinct items in a window");
    private readonly long _longest = terms.Views.LongestReach;

    private readonly Window[] _windows =
        [.. terms.Views.Zip(plans, (view, plan) => new Window(view.Reach, terms.OfWindow(plan.AnchorPart), plan, noise))];

    // How many items were last seen at each step that the longest window holds.
    private readonly Dictionary<long, long> _lastSeenAt = [];
    private long _steps;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        var items = _open[tick];
        if (!items.Entries.ContainsKey(offer.Item))
            items.Edit(offer.Item) = true;
    }

    public override Measured Close(long tick)
    {
        _steps++;

        // An item leaves a window when the step of its last sighting does.
        foreach (var window in _windows)
            window.Change = -_lastSeenAt.GetValueOrDefault(_steps - window.Length);

        _lastSeenAt.Remove(_steps - _longest);
        foreach (var (item, _) in _open.Take(tick)?.Entries ?? [])
            See(item);

        var stepsBetweenSweeps = (_longest + 3) / 4;
        if (_steps % stepsBetweenSweeps == 0)
            Forget();

        foreach (var window in _windows)
            window.Step(_steps);

        return new Measured.DistinctWindows(_steps, Array.ConvertAll(_windows, window => window.Estimates));
    }

    public override void Persist(Archive archive)
    {
        archive.Value(ref _steps);
        archive.Each([_open, _lastSteps, .. _windows]);
        if (!archive.IsLoading)
            return;

        foreach (var last in _lastSteps.Entries.Values)
            CountLastSeen(last, 1);
    }

    // An item enters each window that does not hold its last sighting.
    private void See(ItemId item)
    {
        ref var last = ref _lastSteps.Edit(item);
        foreach (var window in _windows)
        {
            if (!IsWithin(last, window.Length))
                window.Change++;
        }

        CountLastSeen(last, -1);
        last = _steps;
        CountLastSeen(last, 1);
    }

    private bool IsWithin(long step, long length) => step != NeverSeen && step > _steps - length;

    private void CountLastSeen(long step, int change)
    {
        if (IsWithin(step, _longest))
            CollectionsMarshal.GetValueRefOrAddDefault(_lastSeenAt, step, out _) += change;
    }

    private void Forget()
    {
        foreach (var (item, last) in _lastSteps.Entries)
        {
            if (!IsWithin(last, _longest))
                _lastSteps.Remove(item);
        }

        _lastSteps.Trim();
    }

    private sealed class Window : IPersistent
    {
        private readonly Counter _anchors;
        private readonly Func<Counter?> _startChanges;
        private Counter? _changes;
        private long _exactCount;

        public Window(long length, WindowTerms terms, WindowCounters plan, NoiseSource noise)
        {
            Length = length;
            _anchors = terms.Anchors.Start(plan.Anchors, lanes: 1, noise);
            _startChanges = () => plan.Changes is null ? null : terms.Changes.Start(plan.Changes, lanes: 1, noise);
            _changes = _startChanges();
        }

        public long Length { get; }

        /// <summary>By how much the step that is closing changes the exact count.</summary>
        public long Change { get; set; }

        public (Estimate Anchors, Estimate? Changes) Estimates => (_anchors.Estimate, _changes?.Estimate);

        public void Step(long step)
        {
            _exactCount += Change;
            if (step % Length == 0)
            {
                _anchors.Step([_exactCount]);
                _changes = _startChanges();
            }
            else
            {
                _changes?.Step([Change]);
            }
        }

        public void Persist(Archive archive)
        {
            archive.Value(ref _exactCount);
            _anchors.Persist(archive.Within("anchors"));
            _changes?.Persist(archive.Within("changes"));
        }
    }
}
