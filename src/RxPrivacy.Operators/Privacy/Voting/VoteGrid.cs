using System.Globalization;
using RxPrivacy.Guards;

namespace RxPrivacy.Privacy.Voting;

/// <summary>
/// The bins that a vote can go to, in rising order. A number's size is rounded up to a point of the grid, so 10 shares a bin
/// with 8, and −10 with −8. Zero has a bin of its own.
/// <para>Guarantees: the bins are fixed, and every finite number lies in exactly one.</para>
/// <para>The caller must: give <see cref="Counts"/> no number below zero.</para>
/// </summary>
internal sealed class VoteGrid
{
    private static readonly string[] Steps = ["1", "1.5", "2", "3", "5", "7"];

    // The sizes at which bins end. The first is 0, and the last bin also takes all that is larger than its end.
    private readonly double[] _sizes;

    private VoteGrid(double[] sizes, bool hasNegatives)
    {
        _sizes = sizes;
        Zero = hasNegatives ? sizes.Length - 1 : 0;
    }

    /// <summary>1, 1.5, 2, 3, 5 and 7 times each power of ten from 10⁻⁶ to 10¹⁴, in both signs.</summary>
    public static VoteGrid Values { get; } = new([0, .. Decades(-6, 14), double.PositiveInfinity], hasNegatives: true);

    /// <summary>1, 2, 3, 4, 5, 7, 10, 15 and so on, up to the largest cap.</summary>
    public static VoteGrid Counts { get; } =
        new([0, 1, 2, 3, 4, 5, 7, .. Decades(1, 5), Limits.EventsPerUser], hasNegatives: false);

    /// <summary>The bin of zero.</summary>
    public int Zero { get; }

    public int Bins => Zero + _sizes.Length;

    public int BinOf(double number)
    {
        var found = _sizes.AsSpan().BinarySearch(Math.Abs(number));
        var firstNotBelow = found >= 0 ? found : ~found;
        var steps = Math.Min(firstNotBelow, _sizes.Length - 1);
        return number < 0 ? Zero - steps : Zero + steps;
    }

    public double LowerEndOf(int bin) => PointAt(bin > Zero ? bin - 1 : bin);

    public double UpperEndOf(int bin) => PointAt(bin < Zero ? bin + 1 : bin);

    // Parsed from text, so that each point is the very double that its decimal spelling is read as.
    private static IEnumerable<double> Decades(int first, int last) =>
        from exponent in Enumerable.Range(first, last - first + 1)
        from step in Steps
        select double.Parse(FormattableString.Invariant($"{step}E{exponent}"), CultureInfo.InvariantCulture);

    // The end of a bin that is further from zero.
    private double PointAt(int bin) => bin < Zero ? -_sizes[Zero - bin] : _sizes[bin - Zero];
}
