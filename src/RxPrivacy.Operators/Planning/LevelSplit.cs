namespace RxPrivacy.Planning;

/// <summary>
/// Divides ε among the levels of a tree, for the least variance. That is Σ drop(l) / λ(l), where the precision λ(l) is the sum of
/// span(m) · ε(m)² / 2 over the levels m that go into the estimate of a block of level l.
/// </summary>
/// <param name="spans">The ticks in a block of each level.</param>
/// <param name="drops">How much of the decay's energy each level sees and the next does not.</param>
/// <param name="isAhead">Whether the noise is drawn ahead.</param>
internal sealed class LevelSplit(long[] spans, double[] drops, bool isAhead)
{
    private const int Rounds = 30;

    private readonly double[] _precisions = new double[spans.Length];

    /// <summary>Improves the parts of ε in place, and gives their variance.</summary>
    public double Balance(double[] parts)
    {
        var variance = Variance(parts);
        for (var round = 0; round < Rounds; round++)
        {
            Rebalance(parts);
            variance = Variance(parts);
        }

        return variance;
    }

    // A plain tree uses all levels below. With noise drawn ahead, only a top block knows its children's when it is needed.
    private int LowestIn(int level)
    {
        if (!isAhead)
            return 0;

        return level == spans.Length - 1 ? Math.Max(0, level - 1) : level;
    }

    private double Variance(double[] parts)
    {
        var variance = 0.0;
        for (var level = 0; level < spans.Length; level++)
        {
            _precisions[level] = 0;
            for (var used = LowestIn(level); used <= level; used++)
                _precisions[level] += spans[used] * parts[used] * parts[used] / 2;

            variance += drops[level] / _precisions[level];
        }

        return variance;
    }

    // At the least variance every level gains the same from more ε, so ε moves toward the levels that gain more.
    private void Rebalance(double[] parts)
    {
        var total = 0.0;
        for (var level = 0; level < spans.Length; level++)
        {
            var served = 0.0;
            for (var user = level; user < spans.Length && LowestIn(user) <= level; user++)
                served += drops[user] / _precisions[user] / _precisions[user];

            var gain = spans[level] * parts[level] * served;
            parts[level] *= Math.Sqrt(Math.Sqrt(gain));
            total += parts[level];
        }

        for (var level = 0; level < spans.Length; level++)
            parts[level] /= total;
    }
}
