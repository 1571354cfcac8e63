using System.Runtime.InteropServices;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Readouts;
using RxPrivacy.Releases;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>Distinct items in sliding windows. It remembers when it last saw each item, and forgets those that no window holds.</summary>
internal sealed class DistinctWindowMetric(MetricPlan plan, NoiseSource noise) : Metric
{
    private readonly OpenTicks<Table<ItemId, bool>> _open = new(_ => Table.Of<ItemId, bool>("distinct items in one tick"));
    private readonly Table<ItemId, long> _lastSteps = Table.Of<ItemId, long>("distinct items in a window");
    private readonly Window[] _windows = [.. plan.DistinctWindows.Select(window => new Window(window, noise))];
    private readonly long _longest = plan.Views.LongestReach;

    // How many items were last seen at each step that the longest window holds.
    private readonly Dictionary<long, long> _lastSeenAt = [];
    private long _steps;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        var items = _open[tick];
        if (!items.Entries.ContainsKey(offer.Item))
            items.Edit(offer.Item) = true;
    }

    public override MetricRelease Close(long tick)
    {
        _steps++;
        var changes = _windows.Select(window => -_lastSeenAt.GetValueOrDefault(_steps - window.Length)).ToArray();
        _lastSeenAt.Remove(_steps - _longest);
        foreach (var (item, _) in _open.Take(tick)?.Entries ?? [])
        {
            // Steps count from 1, so 0 is an item that is new.
            ref var last = ref _lastSteps.Edit(item);
            for (var i = 0; i < changes.Length; i++)
                changes[i] += last <= Math.Max(0, _steps - _windows[i].Length) ? 1 : 0;

            Count(last, -1);
            Count(last = _steps, 1);
        }

        if (_steps % ((_longest + 3) / 4) == 0)
            Forget();

        return new([.. _windows.Select((window, view) => Readout.Figure(plan, window.Step(_steps, changes[view]), plan.DistinctWindows[view].ErrorAt(_steps)) with { View = view })]);
    }

    public override void Persist(Archive archive)
    {
        archive.Value(ref _steps);
        archive.Each([_open, _lastSteps, .. _windows]);
        if (!archive.IsLoading)
            return;

        foreach (var last in _lastSteps.Entries.Values)
            Count(last, 1);
    }

    private void Count(long step, int change)
    {
        if (step > Math.Max(0, _steps - _longest))
            CollectionsMarshal.GetValueRefOrAddDefault(_lastSeenAt, step, out _) += change;
    }

    private void Forget()
    {
        foreach (var (item, last) in _lastSteps.Entries)
        {
            if (last <= _steps - _longest)
                _lastSteps.Remove(item);
        }

        _lastSteps.Trim();
    }

    private sealed class Window(DistinctWindowPlan plan, NoiseSource noise) : IPersistent
    {
        private readonly Counter _anchors = plan.Anchors.Start(1, noise);
        private Counter? _changes = plan.Changes?.Start(1, noise);
        private long _exact;

        public long Length => plan.Length;

        /// <summary>Takes the step's change in the exact count, and returns the estimate of the count.</summary>
        public double Step(long step, long change)
        {
            _exact += change;
            if (step % Length == 0)
            {
                _anchors.Step([_exact]);
                _changes = plan.Changes?.Start(1, noise);
            }
            else
            {
                _changes?.Step([change]);
            }

            Span<double> estimate = [0];
            _anchors.Read(DistinctWindowPlan.Latest, estimate);
            _changes?.Read(plan.SinceAnchor, estimate);
            return estimate[0];
        }

        public void Persist(Archive archive)
        {
            archive.Value(ref _exact);
            _anchors.Persist(archive.Within("anchors"));
            _changes?.Persist(archive.Within("changes"));
        }
    }
}
