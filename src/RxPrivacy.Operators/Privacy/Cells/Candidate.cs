using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>A key's exact sum in one lane at one step.</summary>
internal readonly record struct PastSum(long Step, int Lane, Int128 Sum);

/// <summary>
/// A key that is not yet selected.
/// <para>Guarantees: a user counts once in each epoch. It holds every sum that would count if it were selected now.</para>
/// <para>The caller must: bring steps in order, end each epoch, and publish nothing of it.</para>
/// </summary>
internal sealed class Candidate(SelectionPlan plan) : IPersistent
{
    // The last step of each user who produced it in the longest epoch.
    private StepsByName _lastSteps;

    // Its exact sums: those of each step, oldest first, or where all earlier events count, one total for each lane.
    private readonly List<PastSum>? _history = plan.KeepsEverything ? null : new(1);
    private SparseSums<int> _totals;

    /// <summary>Whether it has passed a test, and so is no candidate any more.</summary>
    public bool HasPassed { get; set; }

    /// <summary>By level, how many users produced the key in the current epoch; without a cap, how many events.</summary>
    public long[] Counts { get; } = new long[plan.Spans.Length];

    /// <summary>Its exact sums as they count if it is selected at a step, oldest first.</summary>
    public List<PastSum> SumsAt(long step) => _history ?? Append([], _totals, step);

    /// <summary>Brings what <see cref="Count"/> will read first into the processor's cache. The result is of no use.</summary>
    public long Prefetch(in KeyTick events) => Counts[0] + (events.Users is [var user, ..] ? _lastSteps.Touch(user) : 0);

    /// <summary>Counts the users of a step, given where each level's current epoch began.</summary>
    public void Count(in KeyTick events, long step, ReadOnlySpan<long> epochStarts)
    {
        var eventsWithoutUser = events.Events - events.Users.Length;
        for (var level = 0; level < Counts.Length; level++)
            Counts[level] += eventsWithoutUser;

        foreach (var user in events.Users)
            CountOnceInEachEpoch(user, step, epochStarts);
    }

    public void Remember(in KeyTick events, long step)
    {
        if (_history is null)
        {
            foreach (var (lane, sum) in events.Sums)
                _totals.Add(lane, sum);

            return;
        }

        var expired = 0;
        while (expired < _history.Count && _history[expired].Step <= step - plan.History)
            expired++;

        _history.RemoveRange(0, expired);
        Append(_history, events.Sums, step);
    }

    public void ForgetSums()
    {
        _history?.Clear();
        _totals = default;
    }

    public void EndEpoch(int level)
    {
        Counts[level] = 0;
        if (level == Counts.Length - 1)
            _lastSteps = default;
    }

    /// <summary>Whether none of its sums could count any more.</summary>
    public bool HasExpired(long step) =>
        _history is null ? _totals.AreAllZero : _history is [] || _history[^1].Step <= step - plan.History;

    public void Persist(Archive archive)
    {
        archive.Values<long>(Counts);
        _lastSteps.Persist(archive);

        // A total's step is not read.
        var sums = SumsAt(step: 0);
        archive.List(sums, past => Pass(archive, past));
        if (archive.IsLoading && _history is null)
            sums.ForEach(total => _totals.Add(total.Lane, total.Sum));
    }

    private static List<PastSum> Append(List<PastSum> list, in SparseSums<int> sums, long step)
    {
        foreach (var (lane, sum) in sums)
            list.Add(new(step, lane, sum));

        return list;
    }

    private PastSum Pass(Archive archive, PastSum past)
    {
        var step = archive.Pass(past.Step);
        var sum = archive.Pass(past.Sum);
        var lane = plan.LanesPerKey > 1 ? archive.Pass(past.Lane) : 0;
        return new(step, lane, sum);
    }

    private void CountOnceInEachEpoch(ulong user, long step, ReadOnlySpan<long> epochStarts)
    {
        var last = _lastSteps.Exchange(user, step);
        for (var level = 0; level < Counts.Length; level++)
        {
            if (last < epochStarts[level])
                Counts[level]++;
        }
    }
}
