using RxPrivacy.Decays;
using RxPrivacy.Mechanisms.Tree;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>
/// Picks a tree's spans, and each level's part of ε, to minimise the mean variance. A layout is the spans followed by
/// the parts. Whatever the search finds, the parts are normalised exactly, so it can cost accuracy but not privacy.
/// </summary>
internal sealed class TreePlanner
{
    private const int MostLevels = 12;
    private const int WidestFanOut = 40;

    private static readonly Memo<ViewSet, long[][]> Known = new(DecayMemo.Capacity);

    private readonly ViewSet _views;
    private readonly Dictionary<long, double> _energies = [];

    private TreePlanner(ViewSet views) => _views = views;

    /// <summary>The best layout of each depth is compared under the real noise, which at a large ε favours few levels.</summary>
    public static long[] Choose(ViewSet views, Fraction epsilon, Sensitivity sensitivity)
    {
        var layouts = Known.Get(views, () => new TreePlanner(views).BestOfEachDepth(), DecayMemo.SizeOf(views[0]));
        return layouts.MinBy(layout => views.Sum(Build(layout, views, epsilon, sensitivity).MeanVariance)) ?? layouts[0];
    }

    public static PlannedTree Build(long[] layout, IReadOnlyList<Weights> views, Fraction epsilon, Sensitivity sensitivity)
    {
        var (spans, parts) = (layout[..(layout.Length / 2)], layout[(layout.Length / 2)..]);
        return new([.. spans.Zip(parts, (span, part) => new TreeLevel(span, epsilon * part / parts.Sum(), sensitivity))], views);
    }

    private long[][] BestOfEachDepth()
    {
        List<Candidate> best = [Evaluate([])];
        for (var depth = 2; depth <= MostLevels; depth++)
        {
            var even = Enumerable.Range(2, WidestFanOut - 1).Select(k => Evaluate([.. Enumerable.Repeat(k, depth - 1)])).MinBy(c => c.Variance);
            if (even is null || Refine(even) is not { } found || found.Variance > best[^1].Variance * 0.999)
                break;

            best.Add(found);
        }

        return [.. best.Select(c => (long[])[.. c.Spans, .. c.Parts.Select(part => (long)Math.Ceiling(part * 1e6) + 1)])];
    }

    private Candidate Refine(Candidate current)
    {
        while (true)
        {
            // One fan-out grows, or one shrinks, or both.
            var fanOuts = current.FanOuts;
            var places = Enumerable.Range(-1, fanOuts.Length + 1);
            var next = places.SelectMany(up => places.Select(down => fanOuts.Select((k, i) => k + (i == up ? 1 : 0) - (i == down ? 1 : 0)).ToArray()))
                .Where(trial => trial.All(k => k is >= 2 and <= 1000) && !trial.SequenceEqual(fanOuts))
                .Select(Evaluate)
                .MinBy(c => c.Variance);
            if (next is null || !(next.Variance < current.Variance * (1 - 1e-6)))
                return current;

            current = next;
        }
    }

    // The variance is Σ (E(l) − E(l + 1)) / λ(l), with λ(l) = Σ over m ≤ l of span(m) · ε(m)² / 2. At its minimum every
    // level gains the same from more ε, so each round moves ε toward the levels that gain more.
    private Candidate Evaluate(int[] fanOuts)
    {
        var depth = fanOuts.Length + 1;
        var parts = Enumerable.Repeat(1.0 / depth, depth).ToArray();
        if (fanOuts.Sum(k => Math.Log2(k)) > 46)
            return new(fanOuts, [], parts, double.PositiveInfinity);

        var spans = new long[depth];
        for (var l = 0; l < depth; l++)
            spans[l] = l == 0 ? 1 : spans[l - 1] * fanOuts[l - 1];

        var drops = spans.Select((span, l) => Math.Max(0, Energy(span) - (l + 1 < depth ? Energy(spans[l + 1]) : 0))).ToArray();
        var precisions = new double[depth];
        for (var round = 0; ; round++)
        {
            var variance = 0.0;
            for (var l = 0; l < depth; l++)
            {
                precisions[l] = (l == 0 ? 0 : precisions[l - 1]) + (spans[l] * parts[l] * parts[l] / 2);
                variance += drops[l] / precisions[l];
            }

            if (round == 30)
                return new(fanOuts, spans, parts, double.IsNaN(variance) ? double.PositiveInfinity : variance);

            var (above, total) = (0.0, 0.0);
            for (var l = depth - 1; l >= 0; l--)
            {
                above += drops[l] / precisions[l] / precisions[l];
                total += parts[l] *= Math.Sqrt(Math.Sqrt(spans[l] * parts[l] * above));
            }

            for (var l = 0; l < depth; l++)
                parts[l] /= total;
        }
    }

    private double Energy(long span) => _energies.TryGetValue(span, out var energy) ? energy : _energies[span] = _views.Sum(view => view.MeanEnergy(span));

    private sealed record Candidate(int[] FanOuts, long[] Spans, double[] Parts, double Variance);
}
