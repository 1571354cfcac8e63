using RxPrivacy.Decays;
using RxPrivacy.Guards;
using RxPrivacy.Numerics;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>
/// How much a decay weighs the complete blocks of one level of a tree, after some steps. It does not depend on ε.
/// A root is a block whose parent is still open.
/// </summary>
/// <param name="Squares">Σ (block's weight)² / span over all blocks.</param>
/// <param name="RootSquares">Σ (block's mean weight)² over the roots.</param>
/// <param name="RootFourths">Σ (block's mean weight)⁴ over the roots.</param>
internal readonly record struct LevelWeights(double Squares, double RootSquares, double RootFourths)
{
    // The search for the ε that gives some error asks about the same few trees again and again, for each window of a metric.
    private static readonly Memo<(string Spans, Weights View), LevelWeights[]> Samples = new(4 * Limits.Views);

    /// <summary>Fills in the weights of each level, for a tree whose last tick has some age.</summary>
    public static void Fill(Span<LevelWeights> levels, long[] spans, long steps, Weights view, long lastAge = 0)
    {
        for (var level = 0; level < spans.Length; level++)
        {
            var span = spans[level];
            var (blocks, openTicks) = Math.DivRem(steps, span);
            var age = lastAge + openTicks;
            var isTop = level == spans.Length - 1;
            var roots = isTop ? blocks : steps % spans[level + 1] / span;
            levels[level] = new(
                Squares: view.Powers(2, age, span, blocks) / span,
                RootSquares: view.Powers(2, age, span, roots) / span / span,
                RootFourths: view.Powers(4, age, span, roots) / Special.WholePower(span, 4));
        }
    }

    /// <summary>The levels' weights for each number of steps. The steps must follow from the spans and the decay.</summary>
    public static LevelWeights[] Sample(long[] spans, long[] steps, Weights view)
    {
        var key = (string.Join(' ', spans), view);
        return Samples.Get(key, WorkOut, DecayMemo.SizeOf(view));

        LevelWeights[] WorkOut()
        {
            var all = new LevelWeights[steps.Length * spans.Length];
            for (var sample = 0; sample < steps.Length; sample++)
                Fill(all.AsSpan(sample * spans.Length), spans, steps[sample], view);

            return all;
        }
    }
}
