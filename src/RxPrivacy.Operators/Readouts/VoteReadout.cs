using RxPrivacy.Privacy.Voting;

namespace RxPrivacy.Readouts;

/// <summary>
/// Reads the 5th and 95th percentiles from a question's noised votes. Most bins are empty, and their noise would drown a tail
/// or pass for one. So only the bins near a clear peak are kept.
/// </summary>
internal sealed class VoteReadout
{
    /// <summary>The part of the votes that lies at or below the upper end, and at or above the lower one.</summary>
    public const double Rank = 0.95;

    // How many bins are kept on each side of a peak.
    private const int Reach = 4;

    // These three are in scales of the noise. Noise alone reaches the first in about one question of 1,300, and would then be
    // 5% of the fewest votes. The second, for the peak together with the bins in its reach, is what rules that out.
    private const double LeastPeak = 12;
    private const double LeastAroundPeak = 30;
    private const double LeastVotes = 300;

    // However small the noise: with fewer votes, one of them would be more than 5%.
    private const double FewestVotesEver = 20;

    private readonly NoisedVotes _votes;
    private readonly int[] _kept;

    public VoteReadout(NoisedVotes votes)
    {
        _votes = votes;
        var peaks = Enumerable.Range(0, votes.Grid.Bins).Where(IsPeak);
        _kept = [.. peaks.SelectMany(BinsAround).Distinct().Order()];
    }

    /// <summary>How many votes the kept bins must hold.</summary>
    public double VotesNeeded => Math.Max(FewestVotesEver, LeastVotes * _votes.NoiseScale);

    /// <summary>The percentiles, rounded outward. Past the grid an end is infinite. Null if the votes are too few.</summary>
    public (double Low, double High)? Range() => RangeOf(_kept);

    /// <summary>The same among the values that are known to be above some positive number.</summary>
    public (double Low, double High)? PositiveRange() => RangeOf(Array.FindAll(_kept, bin => _votes.Grid.LowerEndOf(bin) > 0));

    private (double Low, double High)? RangeOf(int[] bins)
    {
        var total = bins.Sum(CountIn);
        if (total < VotesNeeded)
            return null;

        var highest = FirstToReach(Rank * total, bins);
        var lowest = FirstToReach(Rank * total, Enumerable.Reverse(bins));

        // Counts below zero can make the two searches pass each other.
        return (_votes.Grid.LowerEndOf(Math.Min(lowest, highest)), _votes.Grid.UpperEndOf(Math.Max(lowest, highest)));
    }

    private int FirstToReach(double votes, IEnumerable<int> bins)
    {
        var sum = 0.0;
        return bins.First(bin => (sum += CountIn(bin)) >= votes);
    }

    private bool IsPeak(int bin) =>
        CountIn(bin) > Math.Max(0.5, LeastPeak * _votes.NoiseScale)
        && BinsAround(bin).Sum(CountIn) > LeastAroundPeak * _votes.NoiseScale;

    // Many zeros are no sign of values near 0.000001, which is the next point of the grid.
    private IEnumerable<int> BinsAround(int bin) => bin == _votes.Grid.Zero
        ? [bin]
        : Enumerable.Range(bin - Reach, (2 * Reach) + 1).Where(near => near >= 0 && near < _votes.Grid.Bins);

    private double CountIn(int bin) => _votes.Counts.Values[bin];
}
