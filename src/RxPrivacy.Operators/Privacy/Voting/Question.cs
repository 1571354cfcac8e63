using System.Runtime.InteropServices;
using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Privacy.Voting;

/// <summary>
/// The exact votes on one question. A unit's events propose bins, and the strongest proposal is its vote.
/// <para>Guarantees: a unit has at most one vote, whatever the order of its proposals. Nothing is evicted.</para>
/// <para>The caller must: work out each proposal from its own unit's events alone, and give the histogram noise.</para>
/// </summary>
internal sealed class Question(VoteGrid grid)
{
    private readonly Dictionary<(ItemId Unit, int Heading), long> _tallies = [];
    private readonly Dictionary<ItemId, (ulong Strength, int Bin)> _votes = [];
    private readonly long[] _singleVotes = new long[grid.Bins];

    public VoteGrid Grid => grid;

    /// <summary>Counts one of a unit's events under a heading, and returns how many it has there now.</summary>
    public long Tally(ItemId unit, int heading)
    {
        var count = ++CollectionsMarshal.GetValueRefOrAddDefault(_tallies, (unit, heading), out _);

        // Every unit has a tally, so this limits the table of votes too.
        Limits.Enforce(_tallies.Count, Limits.Items, "tallies of users in one question");
        return count;
    }

    public void Propose(ItemId unit, ulong strength, int bin)
    {
        ref var vote = ref CollectionsMarshal.GetValueRefOrAddDefault(_votes, unit, out var hasVoted);

        // A tie goes to the higher bin, so that it does not go to whichever came first.
        if (!hasVoted || (strength, bin).CompareTo(vote) > 0)
            vote = (strength, bin);
    }

    /// <summary>The vote of an event that is a protected unit by itself.</summary>
    public void CastSingle(int bin) => _singleVotes[bin]++;

    /// <summary>The votes in each bin of the grid.</summary>
    public Int128[] Histogram()
    {
        var histogram = Array.ConvertAll(_singleVotes, votes => (Int128)votes);
        foreach (var (_, bin) in _votes.Values)
            histogram[bin]++;

        return histogram;
    }
}
