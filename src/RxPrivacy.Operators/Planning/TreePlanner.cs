using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Mechanisms.Tree;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>
/// Picks a tree's spans, and each level's part of ε, to minimise the mean variance. A layout is the spans followed by the
/// parts. The privacy core scales the noise to whatever the search finds, so this can cost accuracy but not privacy.
/// </summary>
internal sealed class TreePlanner
{
    private const int MostLevels = 12;
    private const int WidestEvenFanOut = 40;
    private const int WidestFanOut = 1000;
    private const int MostBitsInSpan = 46;

    // Another level, and a change of fan-outs, must each bring the variance down to this part of what it was.
    private const double WorthALevel = 0.999;
    private const double WorthAChange = 1 - 1e-6;

    // Drawing ahead must do more, since it takes longer and has a restart cost something.
    private const double WorthDrawingAhead = 0.97;
    private const double CoarsestScale = 1.5;

    private static readonly Memo<(ViewSet Views, bool IsAhead), long[][]> Known = new(2 * DecayMemo.Capacity);

    private readonly ViewSet _views;
    private readonly bool _isAhead;
    private readonly Dictionary<long, double> _energies = [];

    private TreePlanner(ViewSet views, bool isAhead)
    {
        _views = views;
        _isAhead = isAhead;
    }

    /// <summary>The best layout of each depth is compared under the real noise, which at a large ε favours few levels.</summary>
    public static long[] Choose(ViewSet views, Terms terms) =>
        BestOfEachDepth(views, isAhead: false).MinBy(layout => views.Sum(Build(layout, views, terms).MeanVariance))!;

    /// <summary>Likewise for noise that is drawn ahead. It is empty unless that is clearly better than the plain tree.</summary>
    public static long[] ChooseAhead(ViewSet views, PlannedTree plain)
    {
        long[] best = [];
        var least = WorthDrawingAhead * views.Sum(plain.MeanVariance);
        foreach (var layout in BestOfEachDepth(views, isAhead: true))
        {
            var tree = Calibrate(layout, plain.Calibration.Terms);
            if (!AheadCalibration.Suits(tree))
                continue;

            var ahead = new AheadTree(tree, plain, fading: null);
            var variance = views.Sum(ahead.MeanVariance);
            if (variance < least && views.All(view => IsNoWorse(ahead, view)))
            {
                best = layout;
                least = variance;
            }
        }

        return best;
    }

    public static PlannedTree Build(long[] layout, IReadOnlyList<Weights> views, Terms terms) =>
        new(Calibrate(layout, terms), views);

    public static TreeCalibration Calibrate(long[] layout, Terms terms)
    {
        var depth = layout.Length / 2;
        var spans = layout[..depth];
        var parts = layout[depth..];
        var whole = parts.Sum();
        return TreeCalibration.Of(terms, spans, parts.Select(part => new Fraction(part, whole)));
    }

    // Where the noise is a few whole numbers, intervals err on the wide side, and can widen though the variance falls.
    private static bool IsNoWorse(AheadTree ahead, Weights view)
    {
        if (ahead.MeanVariance(view) > ahead.Plain.MeanVariance(view))
            return false;
        if (ahead.Levels[0].Noise.Scale > CoarsestScale)
            return true;

        var confidence = Confidence.Of(0.95);
        return ahead.MeanError(view).Margin(confidence) <= ahead.Plain.MeanError(view).Margin(confidence);
    }

    private static long[][] BestOfEachDepth(ViewSet views, bool isAhead) =>
        Known.Get((views, isAhead), () => new TreePlanner(views, isAhead).BestOfEachDepth(), DecayMemo.SizeOf(views[0]));

    // The parts become millionths, and none is 0.
    private static long[] LayoutOf(Candidate tree) =>
        [.. tree.Spans, .. tree.Parts.Select(part => (long)Math.Ceiling(part * 1e6) + 1)];

    // One fan-out grows, or one shrinks, or both. A place of −1 stands for none.
    private static IEnumerable<int[]> Neighbours(int[] fanOuts)
    {
        for (var up = -1; up < fanOuts.Length; up++)
        {
            for (var down = -1; down < fanOuts.Length; down++)
            {
                int[] trial = [.. fanOuts];
                if (up >= 0)
                    trial[up]++;

                if (down >= 0)
                    trial[down]--;

                if (up != down && trial.All(fanOut => fanOut is >= 2 and <= WidestFanOut))
                    yield return trial;
            }
        }
    }

    private long[][] BestOfEachDepth()
    {
        List<Candidate> best = [Evaluate([])];
        for (var depth = 2; depth <= MostLevels; depth++)
        {
            var evenFanOuts = Enumerable.Range(2, WidestEvenFanOut - 1).Select(k => Enumerable.Repeat(k, depth - 1).ToArray());
            if (BestOf(evenFanOuts) is not { } even)
                break;

            var found = Refine(even);
            if (found.Variance > best[^1].Variance * WorthALevel)
                break;

            best.Add(found);
        }

        return [.. best.Select(LayoutOf)];
    }

    private Candidate Refine(Candidate current)
    {
        while (BestOf(Neighbours(current.FanOuts)) is { } next && next.Variance < current.Variance * WorthAChange)
            current = next;

        return current;
    }

    private Candidate? BestOf(IEnumerable<int[]> trials) => trials.Select(Evaluate).MinBy(tree => tree.Variance);

    private Candidate Evaluate(int[] fanOuts)
    {
        var depth = fanOuts.Length + 1;
        var parts = Enumerable.Repeat(1.0 / depth, depth).ToArray();
        if (fanOuts.Sum(fanOut => Math.Log2(fanOut)) > MostBitsInSpan)
            return new(fanOuts, [], parts, double.PositiveInfinity);

        var spans = new long[depth];
        spans[0] = 1;
        for (var level = 1; level < depth; level++)
            spans[level] = spans[level - 1] * fanOuts[level - 1];

        // How much of the decay's energy each level sees and the next does not.
        var drops = new double[depth];
        for (var level = 0; level < depth; level++)
        {
            var ofNext = level + 1 < depth ? Energy(spans[level + 1]) : 0;
            drops[level] = Math.Max(0, Energy(spans[level]) - ofNext);
        }

        var split = new LevelSplit(spans, drops, _isAhead);
        var variance = split.Balance(parts);
        return new(fanOuts, spans, parts, double.IsNaN(variance) ? double.PositiveInfinity : variance);
    }

    private double Energy(long span)
    {
        if (!_energies.TryGetValue(span, out var energy))
        {
            energy = _views.Sum(view => _isAhead ? view.MeanEnergyWithOpenBlock(span) : view.MeanEnergy(span));
            _energies[span] = energy;
        }

        return energy;
    }

    private sealed class Candidate(int[] fanOuts, long[] spans, double[] parts, double variance)
    {
        public int[] FanOuts => fanOuts;

        public long[] Spans => spans;

        public double[] Parts => parts;

        public double Variance => variance;
    }
}
