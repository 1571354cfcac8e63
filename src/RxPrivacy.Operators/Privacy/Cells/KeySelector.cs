using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// Holds the keys that are not yet selected, and runs the test of <see cref="SelectionPlan"/> on them.
/// <para>Guarantees: a key is tested once in each epoch in which it had enough users, and only keys that passed come out, in an
/// order that the data does not decide.</para>
/// <para>The caller must: select at every step, observe no key once it has passed, and release its sums only with noise.</para>
/// </summary>
internal sealed class KeySelector(SelectionPlan plan, NoiseSource noise) : IPersistent
{
    private readonly int _levels = plan.Spans.Length;
    private readonly NoisedRow _noised = new(lanes: 1);

    private readonly Table<string, Candidate> _candidates =
        Table.ByText("keys that are not yet selected", () => new Candidate(plan));

    private readonly Candidate[] _found = new Candidate[IdNumbers.MostFetched];

    // By level, the keys that occurred in its current epoch. Only these are tested.
    private readonly List<(string Key, Candidate Candidate)>[] _active =
        [.. plan.Spans.Select(_ => new List<(string, Candidate)>())];

    /// <summary>Takes the keys of a step. One may have sums and no event, as when an item leaves a window.</summary>
    public void Observe(ReadOnlySpan<(string Key, KeyTick Events)> keys, long step)
    {
        Span<long> epochStarts = stackalloc long[_levels];
        for (var level = 0; level < _levels; level++)
            epochStarts[level] = plan.EpochStart(level, step);

        for (var first = 0; first < keys.Length; first += _found.Length)
        {
            var few = keys.Slice(first, Math.Min(_found.Length, keys.Length - first));
            Find(few);
            for (var i = 0; i < few.Length; i++)
                Observe(few[i].Key, _found[i], few[i].Events, step, epochStarts);
        }
    }

    /// <summary>Tests the epochs that end with this step. Returns the keys that passed, with their exact sums.</summary>
    public SortedDictionary<string, List<PastSum>> Select(long step)
    {
        SortedDictionary<string, List<PastSum>> selected = new(StringComparer.Ordinal);
        for (var level = 0; level < _levels; level++)
        {
            var epochEnds = plan.EpochStart(level, step + 1) > step;
            if (!epochEnds)
                continue;

            foreach (var (key, candidate) in _active[level])
            {
                // It may have passed in a shorter epoch.
                if (candidate.HasPassed)
                    continue;

                candidate.HasPassed = Test(candidate.Counts[level]);
                candidate.EndEpoch(level);
                _candidates.MarkChanged(key);
                if (!candidate.HasPassed)
                    continue;

                selected[key] = candidate.SumsAt(step);
                _candidates.Remove(key);
            }

            _active[level].Clear();
        }

        ForgetNowAndThen(step);
        return selected;
    }

    /// <summary>Drops the sums of all keys that are not selected, when a total starts again. Their tests go on.</summary>
    public void ForgetSums()
    {
        foreach (var key in _candidates.Entries.Keys)
            _candidates.Edit(key)!.ForgetSums();
    }

    public void Persist(Archive archive)
    {
        _candidates.Persist(archive);
        if (!archive.IsLoading)
            return;

        for (var level = 0; level < _levels; level++)
        {
            var counted = _candidates.Entries.Where(entry => entry.Value.Counts[level] > 0);
            _active[level].AddRange(counted.Select(entry => (entry.Key, entry.Value)));
        }
    }

    // Short loops let the reads from memory overlap. The result only keeps them from being optimised away.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private long Find(ReadOnlySpan<(string Key, KeyTick Events)> keys)
    {
        for (var i = 0; i < keys.Length; i++)
            _found[i] = _candidates.Edit(keys[i].Key) ??= new Candidate(plan);

        var touched = 0L;
        for (var i = 0; i < keys.Length; i++)
            touched += _found[i].Prefetch(keys[i].Events);

        return touched;
    }

    private void Observe(string key, Candidate candidate, in KeyTick events, long step, ReadOnlySpan<long> epochStarts)
    {
        for (var level = 0; level < _levels; level++)
        {
            if (events.Events > 0 && candidate.Counts[level] == 0)
                _active[level].Add((key, candidate));
        }

        candidate.Count(events, step, epochStarts);
        candidate.Remember(events, step);
    }

    // The least count that is tested stands at 1, so a test that only one of two neighbours runs is always at 1.
    private bool Test(long users)
    {
        var count = users - (plan.MinUsers - 1);
        if (count < 1)
            return false;

        _noised.Measure([(Int128)count * plan.Gain], plan.Noise, noise);
        return _noised.Values[0] >= plan.Threshold;
    }

    // Acts only when all epochs have just ended, so a key with no sum that could count has no effect on anything.
    private void ForgetNowAndThen(long step)
    {
        var longestEpoch = plan.Spans[^1];
        var epochsBetweenSweeps = 1 + (plan.History / 4 / longestEpoch);
        if (step % (longestEpoch * epochsBetweenSweeps) != 0)
            return;

        foreach (var (key, candidate) in _candidates.Entries)
        {
            if (candidate.HasExpired(step))
                _candidates.Remove(key);
        }

        _candidates.Trim();
    }
}
