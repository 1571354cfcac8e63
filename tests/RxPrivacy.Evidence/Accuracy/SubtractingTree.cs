using RxPrivacy.Decays;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Evidence.Accuracy;

/// <summary>
/// The k-ary tree with subtraction of Andersson, Pagh, Steiner and Torkamani (<i>Count on Your Elders</i>, 2024), at ε = 1. A
/// step's number is written with an odd base k and digits from −(k − 1)/2 to (k − 1)/2, and each digit adds or subtracts that
/// many noised blocks of its level. The variance is worked out by counting those, for the best base. A window is a difference of
/// two running totals, in which the blocks that they share cancel.
/// </summary>
internal static class SubtractingTree
{
    private const int WidestBase = 101;
    private const int Samples = 20_000;

    public static string Describe(ViewSet views) => views switch
    {
        [TotalWeights total] => $"{Least(total.Horizon, (k, levels) => OfTotal(total.Horizon, k, levels)):N1}",
        [WindowWeights window] => $"{Least(window.Length, (k, levels) => OfWindow(window.Length, k, levels)):N1}",
        _ => "none",
    };

    // The top level takes whatever the lower digits leave, so any number of levels will do.
    private static double Least(long length, Func<int, int, double> blocks)
    {
        var variances =
            from k in Enumerable.Range(1, WidestBase / 2).Select(half => (2 * half) + 1)
            from levels in Enumerable.Range(1, 6)
            where Math.Pow(k, levels - 1) <= 2 * length
            select blocks(k, levels) * new DiscreteLaplace(new Fraction(levels, 1)).Variance;
        return variances.Min();
    }

    private static double OfTotal(long horizon, int k, int levels) =>
        Enumerable.Range(1, (int)horizon).Average(step => BlocksBetween(0, step, k, levels));

    private static double OfWindow(long length, int k, int levels)
    {
        var random = new Random(1);
        return Enumerable.Range(0, Samples)
            .Select(_ => random.NextInt64(1L << 45))
            .Average(from => BlocksBetween(from, from + length, k, levels));
    }

    // At each level, an end is reached from the nearest multiple of the level above. Ends with the same one share a path.
    private static long BlocksBetween(long from, long to, int k, int levels)
    {
        var blocks = 0L;
        for (var level = 1; level < levels; level++)
        {
            var (aboveFrom, aboveTo) = ((from + (k / 2)) / k, (to + (k / 2)) / k);
            blocks += aboveFrom == aboveTo ? to - from : Math.Abs(from - (aboveFrom * k)) + Math.Abs(to - (aboveTo * k));
            (from, to) = (aboveFrom, aboveTo);
        }

        return blocks + (to - from);
    }
}
