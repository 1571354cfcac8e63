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

    /// <summary>Whether it has passed a test, and so is no candidate any more.</summary>
    public bool HasPassed { get; set; }

    /// <summary>By level, how many users produced the key in the current epoch; without a cap, how many events.</summary>
    public long[] Counts { get; } = new long[plan.Spans.Length];

    /// <summary>Its exact sums, oldest first. Where all earlier events count, there is one for each lane.</summary>
    public List<PastSum> Sums { get; } = new(1);

    /// <summary>Counts the users of a step, given where each level's current epoch began.</summary>
    public void Count(KeyTick events, long step, ReadOnlySpan<long> epochStarts)
    {
        var eventsWithoutUser = events.Events - events.Users.Length;
        for (var level = 0; level < Counts.Length; level++)
            Counts[level] += eventsWithoutUser;

        foreach (var user in events.Users)
            CountOnceInEachEpoch(user, step, epochStarts);
    }

    public void Remember(KeyTick events, long step)
    {
        if (plan.KeepsEverything)
        {
            MergeByLane(events.Sums, step);
            return;
        }

        var expired = 0;
        while (expired < Sums.Count && Sums[expired].Step <= step - plan.History)
            expired++;

        Sums.RemoveRange(0, expired);
        Append(events.Sums, step);
    }

    public void EndEpoch(int level)
    {
        Counts[level] = 0;
        if (level == Counts.Length - 1)
            _lastSteps = default;
    }

    /// <summary>Whether none of its sums could count any more.</summary>
    public bool HasExpired(long step) => Sums is [] || (!plan.KeepsEverything && Sums[^1].Step <= step - plan.History);

    public void Persist(Archive archive)
    {
        archive.Values<long>(Counts);
        _lastSteps.Persist(archive);
        archive.List(Sums, past => Pass(archive, past));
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

    private void MergeByLane(in SparseSums<int> newSums, long step)
    {
        var merged = default(SparseSums<int>);
        foreach (var past in Sums)
            merged.Add(past.Lane, past.Sum);

        foreach (var (lane, sum) in newSums)
            merged.Add(lane, sum);

        Sums.Clear();
        Append(merged, step);
    }

    private void Append(in SparseSums<int> sums, long step)
    {
        foreach (var (lane, sum) in sums)
            Sums.Add(new(step, lane, sum));
    }
}
