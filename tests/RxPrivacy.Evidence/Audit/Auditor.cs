using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Evidence.Audit;

/// <summary>
/// Bounds a target's ε from below, from its outputs alone. If some set of outputs has probability p on one stream and q on
/// its neighbour, then ε ≥ ln((p − δ) / q). The set is chosen on one batch of runs, and p and q are bounded on a fresh one.
/// </summary>
/// <param name="Trials">The runs of each stream in the fresh batch. The first batch has half as many.</param>
/// <param name="NoiseFor">The noise of the n-th run.</param>
internal sealed record Auditor(int Trials, Func<long, NoiseSource> NoiseFor)
{
    /// <summary>The chance that one bound is above the true ε.</summary>
    public const double Doubt = 0.001;

    public const int QuickTrials = 8000;

    private const int MostToLearnFrom = 20_000;

    /// <summary>Seeded, so that it gives the same bounds every time.</summary>
    public static Auditor Quick { get; } = new(QuickTrials, NoiseSource.UnsafeSeeded);

    public double LowerBound(Target target, Fault fault)
    {
        var runs = 0L;
        T[] Sample<T>(Visit[] stream, int count, Func<double[], T> keep)
        {
            var results = new T[count];
            var first = runs;
            runs += count;
            Parallel.For(0, count, i => results[i] = keep(target.Observe(stream, fault, NoiseFor(first + i))));
            return results;
        }

        var learning = Math.Min(Trials / 2, MostToLearnFrom);
        var one = Sample(target.One, learning, output => output);
        var other = Sample(target.Other, learning, output => output);
        var distinguisher = new Distinguisher(one, other);
        double[] Scores(Visit[] stream, double[][] known, int count) =>
            [.. known.Select(distinguisher.Score), .. Sample(stream, count - known.Length, distinguisher.Score)];

        var low = Scores(target.One, one, Trials / 2);
        var high = Scores(target.Other, other, Trials / 2);
        var sets = from isUpper in (bool[])[true, false]
                   from threshold in Thresholds(isUpper ? low : high, isUpper)
                   select (IsUpper: isUpper, Threshold: threshold);
        var best = sets.MaxBy(set => Bound(low, high, set.IsUpper, set.Threshold, target.Delta));

        var freshLow = Scores(target.One, [], Trials);
        var freshHigh = Scores(target.Other, [], Trials);
        return Math.Max(0, Bound(freshLow, freshHigh, best.IsUpper, best.Threshold, target.Delta));
    }

    // Scores further and further into the tail of the stream that should rarely get there.
    private static IEnumerable<double> Thresholds(double[] scores, bool isUpper)
    {
        double[] sorted = [.. isUpper ? scores.OrderDescending() : scores.Order()];
        for (var rank = 0; rank < sorted.Length; rank = (rank * 5 / 4) + 10)
            yield return sorted[rank];
    }

    private static double Bound(double[] low, double[] high, bool isUpper, double threshold, double delta)
    {
        var (often, rarely) = isUpper
            ? (high.Count(score => score > threshold), low.Count(score => score > threshold))
            : (low.Count(score => score < threshold), high.Count(score => score < threshold));
        var leastOften = 1 - MostLikely(low.Length - often, low.Length);
        var mostRarely = MostLikely(rarely, low.Length);
        return Math.Log(Math.Max(1e-300, leastOften - delta) / mostRarely);
    }

    // The largest probability that these hits leave possible, by Chernoff's bound in its exact form.
    private static double MostLikely(int hits, int trials)
    {
        var seen = (double)hits / trials;
        static double Term(double a, double b) => a == 0 ? 0 : a * Math.Log(a / b);
        return Special.Bisect(seen, 1, p => trials * (Term(seen, p) + Term(1 - seen, 1 - p)) >= Math.Log(2 / Doubt));
    }
}
