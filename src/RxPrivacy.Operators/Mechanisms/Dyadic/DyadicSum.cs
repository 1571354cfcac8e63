using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Dyadic;

/// <summary>
/// The paper's WindowSum, AllWindowSum and running sum: a binary tree, read as the difference of two prefixes, each the
/// sum of at most one node per level.
/// </summary>
internal sealed class DyadicSum : CounterPlan
{
    // 0 for a running sum.
    private readonly long _longestWindow;

    private DyadicSum(string method, long longestWindow, TreeCalibration tree)
    {
        Method = method;
        _longestWindow = longestWindow;
        Calibration = tree;
    }

    public override string Method { get; }

    public override TreeCalibration Calibration { get; }

    public override long Remembered => (2 * _longestWindow) + Levels.Count;

    protected override long Period => Levels[^1].Span;

    /// <summary>One window of any length, or a running sum: every level has the same ε.</summary>
    public static DyadicSum Even(Weights view, Terms terms)
    {
        var tree = TreeCalibration.Even(terms, SpansFor(view.Reach));
        return view is WindowWeights ? new("WindowSum", view.Reach, tree) : new("binary tree", 0, tree);
    }

    /// <summary>All windows at once: level k has ε / (ζ(β) · k^β), which sums to ε however many levels there are.</summary>
    public static DyadicSum AllWindows(long longest, double beta, Terms terms)
    {
        // The integral overstates the tail of ζ, by far more than these doubles can be off.
        var zetaTail = Math.Pow(64.5, 1 - beta) / (beta - 1);
        var zeta = Enumerable.Range(1, 64).Sum(k => Math.Pow(k, -beta)) + zetaTail;

        var spans = SpansFor(longest);
        var parts = Enumerable.Range(1, spans.Length).Select(k => Fraction.Exactly(Math.Pow(k, -beta) / zeta));
        return new("AllWindowSum", longest, TreeCalibration.Of(terms, spans, parts));
    }

    /// <summary>The nodes whose signed sum is a view after some steps. A running sum has the top level's nodes besides.</summary>
    public static IEnumerable<(int Level, long Index, int Sign)> Nodes(long steps, Weights view)
    {
        var top = TopLevel(view.Reach);
        var before = view is WindowWeights ? Math.Max(0, steps - view.Reach) : 0;
        if (view is WindowWeights && before >> top != steps >> top)
            yield return (top, before >> top, 1);

        for (var level = top - 1; level >= 0; level--)
        {
            var newer = steps >> level;
            var older = before >> level;

            // A node in both prefixes cancels.
            if (newer == older)
                continue;

            if (long.IsOddInteger(older))
                yield return (level, older - 1, -1);

            if (long.IsOddInteger(newer))
                yield return (level, newer - 1, 1);
        }
    }

    public override Estimator NewEstimator(int lanes) => new NodeEstimator(this, lanes);

    public override NoiseSum ErrorAt(long steps, Weights view)
    {
        var roots = view is WindowWeights ? 0 : steps / Period;
        var error = Copies(Levels[^1], roots);
        foreach (var node in Nodes(steps, view))
            error += Copies(Levels[node.Level], 1);

        return error;
    }

    private static NoiseSum Copies(TreeLevel level, long count) => NoiseSum.Of(level.Noise, count, count, isFractional: false);

    private static int TopLevel(long length) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)length));

    private static long[] SpansFor(long length) => [.. Enumerable.Range(0, TopLevel(length) + 1).Select(level => 1L << level)];

    private sealed class NodeEstimator(DyadicSum plan, int lanes) : Estimator
    {
        // By level, the latest noised nodes.
        private readonly RowLog<double>[] _nodes =
            [.. plan.Levels.Select(level => new RowLog<double>(lanes, (plan._longestWindow / level.Span) + 2))];

        // For a running sum, the total of all nodes of the top level. For a window it is empty.
        private readonly double[] _roots = new double[plan._longestWindow == 0 ? lanes : 0];

        public override void Take(int level, NoisedRow row)
        {
            row.Values.CopyTo(_nodes[level].Append());
            if (level == _nodes.Length - 1)
                Lanes.Add(_roots, row.Values);
        }

        public override void Read(long steps, Weights view, Span<double> into)
        {
            Lanes.Add(into[.._roots.Length], _roots);
            AddNodes(_nodes, view, into);
        }

        public override Action<Weights, Span<double>> Snapshot()
        {
            RowLog<double>[] nodes = [.. _nodes.Select(log => log.Snapshot())];
            return (view, into) => AddNodes(nodes, view, into);
        }

        public override void Persist(Archive archive)
        {
            archive.Values<double>(_roots);
            archive.Each(_nodes);
        }

        private static void AddNodes(RowLog<double>[] nodes, Weights view, Span<double> into)
        {
            foreach (var (level, index, sign) in Nodes(steps: nodes[0].End, view))
                Lanes.Add(into, nodes[level][index], sign);
        }
    }
}
