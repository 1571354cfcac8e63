using System.Runtime.InteropServices;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>One key's events in one tick.</summary>
internal sealed class KeyTick : IPersistent
{
    public Int128 Sum { get; set; }

    public long Events { get; set; }

    /// <summary>Under a cap, the protected unit of each event. Without one, each event is its own.</summary>
    public List<ulong> Units { get; } = [];

    public void Persist(Archive archive)
    {
        (Sum, Events) = (archive.Pass(Sum), archive.Pass(Events));
        archive.List(Units, archive.Pass);
    }
}

/// <summary>Holds the keys that are not yet selected, and runs the test of <see cref="SelectionPlan"/> on them.</summary>
internal sealed class KeySelector(SelectionPlan plan, NoiseSource noise) : IPersistent
{
    private readonly Table<string, Candidate> _candidates = Table.ByText("keys that are not yet selected", () => new Candidate(plan.Spans.Length));

    // By level, the keys that occurred in its current epoch. Only these are tested.
    private readonly List<string>[] _active = [.. plan.Spans.Select(_ => new List<string>())];

    public void Observe(string key, KeyTick events, long step)
    {
        var candidate = _candidates.Edit(key) ??= new Candidate(_active.Length);
        for (var level = 0; level < _active.Length; level++)
        {
            if (candidate.Counts[level] == 0)
                _active[level].Add(key);

            candidate.Counts[level] += events.Events - events.Units.Count;
        }

        foreach (var unit in events.Units)
        {
            ref var last = ref CollectionsMarshal.GetValueRefOrAddDefault(candidate.LastSteps ??= [], unit, out _);
            for (var level = 0; level < _active.Length; level++)
                candidate.Counts[level] += last < plan.EpochStart(level, step) ? 1 : 0;

            last = step;
        }

        var sums = candidate.Sums;
        var carried = plan.KeepsEverything && sums is [var all] ? all.Sum : 0;
        sums.RemoveAll(old => old.Step <= step - plan.History);
        sums.Add((step, carried + events.Sum));
    }

    /// <summary>Tests the epochs that end with this step. Returns the keys that passed, sorted, each with its exact sums by step.</summary>
    public SortedDictionary<string, List<(long Step, Int128 Sum)>> Select(long step)
    {
        SortedDictionary<string, List<(long Step, Int128 Sum)>> selected = new(StringComparer.Ordinal);
        Span<double> noisy = [0];
        for (var level = 0; level < _active.Length; level++)
        {
            if (plan.EpochStart(level, step + 1) <= step)
                continue;

            foreach (var key in _active[level])
            {
                if (!_candidates.Entries.ContainsKey(key) || _candidates.Edit(key) is not { } candidate)
                    continue;

                noise.Perturb([(Int128)candidate.Counts[level] * plan.Gain], plan.Noise, noisy);
                candidate.Counts[level] = 0;
                if (level == _active.Length - 1)
                    candidate.LastSteps = null;

                if (noisy[0] >= plan.Threshold)
                {
                    selected[key] = plan.KeepsEverything ? [(step, candidate.Sums[0].Sum)] : candidate.Sums;
                    _candidates.Remove(key);
                }
            }

            _active[level].Clear();
        }

        if (!plan.KeepsEverything && step % (plan.Spans[^1] * (1 + (plan.History / 4 / plan.Spans[^1]))) == 0)
            Forget(step);

        return selected;
    }

    public void Persist(Archive archive)
    {
        _candidates.Persist(archive);
        for (var level = 0; archive.IsLoading && level < _active.Length; level++)
            _active[level].AddRange(_candidates.Entries.Where(entry => entry.Value.Counts[level] > 0).Select(entry => entry.Key));
    }

    // Runs when all epochs have just ended, so a key whose sums are too old to count has no effect on anything.
    private void Forget(long step)
    {
        foreach (var (key, candidate) in _candidates.Entries)
        {
            if (candidate.Sums[^1].Step <= step - plan.History)
                _candidates.Remove(key);
        }

        _candidates.Trim();
    }

    private sealed class Candidate(int levels) : IPersistent
    {
        /// <summary>By level, how many units produced the key in the current epoch.</summary>
        public long[] Counts { get; } = new long[levels];

        /// <summary>The last step of each unit that produced it in the longest epoch.</summary>
        public Dictionary<ulong, long>? LastSteps { get; set; }

        public List<(long Step, Int128 Sum)> Sums { get; } = new(1);

        public void Persist(Archive archive)
        {
            archive.Values<long>(Counts);
            if (archive.Pass(LastSteps is not null))
                archive.Map(LastSteps ??= [], archive.Pass, archive.Pass);

            archive.List(Sums, entry => (archive.Pass(entry.Step), archive.Pass(entry.Sum)));
        }
    }
}
