using System.Runtime.InteropServices;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>One key's events in one tick.</summary>
internal sealed class KeyTick : IPersistent
{
    public Int128 Sum { get; set; }

    public long Events { get; set; }

    /// <summary>Under a cap, the protected unit of each event. Without one it is empty, and each event is its own unit.</summary>
    public List<ulong> Units { get; } = [];

    public void Persist(Archive archive)
    {
        Sum = archive.Pass(Sum);
        Events = archive.Pass(Events);
        archive.List(Units, archive.Pass);
    }
}

/// <summary>
/// Holds the keys that are not yet selected, and runs the test of <see cref="SelectionPlan"/> on them.
/// <para>Guarantees: a key is tested once in each epoch in which it occurred, a unit counts once in each test, and only keys that
/// passed come out, in an order that the data does not decide.</para>
/// <para>The caller must: select at every step, observe no key once it has passed, and release its sums only with noise.</para>
/// </summary>
internal sealed class KeySelector(SelectionPlan plan, NoiseSource noise) : IPersistent
{
    private readonly int _levels = plan.Spans.Length;
    private readonly NoisedRow _noised = new(lanes: 1);

    private readonly Table<string, Candidate> _candidates =
        Table.ByText("keys that are not yet selected", () => new Candidate(plan.Spans.Length));

    // By level, the keys that occurred in its current epoch. Only these are tested.
    private readonly List<string>[] _active = [.. plan.Spans.Select(_ => new List<string>())];

    public void Observe(string key, KeyTick events, long step)
    {
        var candidate = _candidates.Edit(key) ??= new Candidate(_levels);
        var eventsWithoutUnit = events.Events - events.Units.Count;
        for (var level = 0; level < _levels; level++)
        {
            if (candidate.Counts[level] == 0)
                _active[level].Add(key);

            candidate.Counts[level] += eventsWithoutUnit;
        }

        foreach (var unit in events.Units)
            CountOnceInEachEpoch(candidate, unit, step);

        var sums = candidate.Sums;
        var carried = plan.KeepsEverything && sums is [var soFar] ? soFar.Sum : 0;
        sums.RemoveAll(old => old.Step <= step - plan.History);
        sums.Add((step, carried + events.Sum));
    }

    /// <summary>Tests the epochs that end with this step. Returns the keys that passed, with their exact sums by step.</summary>
    public SortedDictionary<string, List<(long Step, Int128 Sum)>> Select(long step)
    {
        SortedDictionary<string, List<(long Step, Int128 Sum)>> selected = new(StringComparer.Ordinal);
        for (var level = 0; level < _levels; level++)
        {
            var epochEnds = plan.EpochStart(level, step + 1) > step;
            if (!epochEnds)
                continue;

            foreach (var key in _active[level])
            {
                // A key that has passed in a shorter epoch is no candidate any more.
                if (!_candidates.Entries.ContainsKey(key))
                    continue;

                var candidate = _candidates.Edit(key)!;
                var noisedUnits = MeasureEpoch(candidate, level);
                if (noisedUnits >= plan.Threshold)
                {
                    selected[key] = plan.KeepsEverything ? [(step, candidate.Sums[0].Sum)] : candidate.Sums;
                    _candidates.Remove(key);
                }
            }

            _active[level].Clear();
        }

        if (!plan.KeepsEverything)
            ForgetNowAndThen(step);

        return selected;
    }

    public void Persist(Archive archive)
    {
        _candidates.Persist(archive);
        if (!archive.IsLoading)
            return;

        for (var level = 0; level < _levels; level++)
        {
            var counted = _candidates.Entries.Where(entry => entry.Value.Counts[level] > 0);
            _active[level].AddRange(counted.Select(entry => entry.Key));
        }
    }

    private void CountOnceInEachEpoch(Candidate candidate, ulong unit, long step)
    {
        candidate.LastSteps ??= [];
        ref var last = ref CollectionsMarshal.GetValueRefOrAddDefault(candidate.LastSteps, unit, out _);
        for (var level = 0; level < _levels; level++)
        {
            if (last < plan.EpochStart(level, step))
                candidate.Counts[level]++;
        }

        last = step;
    }

    // Adds noise to the count of the epoch that has ended, and begins the next with no units.
    private double MeasureEpoch(Candidate candidate, int level)
    {
        _noised.Measure([(Int128)candidate.Counts[level] * plan.Gain], plan.Noise, noise);
        candidate.Counts[level] = 0;
        if (level == _levels - 1)
            candidate.LastSteps = null;

        return _noised.Values[0];
    }

    // Acts only when all epochs have just ended, so a key whose sums are too old to count has no effect on anything.
    private void ForgetNowAndThen(long step)
    {
        var longestEpoch = plan.Spans[^1];
        var epochsBetweenSweeps = 1 + (plan.History / 4 / longestEpoch);
        if (step % (longestEpoch * epochsBetweenSweeps) != 0)
            return;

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

        /// <summary>Its exact sums at the steps that would count if it were selected.</summary>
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
