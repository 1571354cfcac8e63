using System.Numerics;
using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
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
    private readonly TreeLevel[] _levels;
    private readonly long _longestWindow;

    private DyadicSum(string method, long longestWindow, IEnumerable<TreeLevel> levels) => (Method, _longestWindow, _levels) = (method, longestWindow, [.. levels]);

    public override string Method { get; }

    public override IReadOnlyList<TreeLevel> Levels => _levels;

    public override long Remembered => (2 * _longestWindow) + _levels.Length;

    protected override long Period => _levels[^1].Span;

    /// <summary>One window of any length, or a running sum: every level has the same ε.</summary>
    public static DyadicSum Even(Weights view, Fraction epsilon, Sensitivity sensitivity)
    {
        var count = TopLevel(view.Reach) + 1;
        var first = new TreeLevel(1, epsilon / count, sensitivity);
        var levels = Enumerable.Range(0, count).Select(level => first with { Span = 1L << level });
        return view is WindowWeights ? new("WindowSum", view.Reach, levels) : new("binary tree", 0, levels);
    }

    /// <summary>All windows at once: level k has ε / (ζ(β) · k^β), which sums to ε however many levels there are.</summary>
    public static DyadicSum AllWindows(long longest, double beta, Fraction epsilon, Sensitivity sensitivity)
    {
        // The integral overstates the tail of ζ, by far more than these doubles can be off.
        var zeta = Enumerable.Range(1, 64).Sum(k => Math.Pow(k, -beta)) + (Math.Pow(64.5, 1 - beta) / (beta - 1));
        return new(
            "AllWindowSum",
            longest,
            Enumerable.Range(0, TopLevel(longest) + 1).Select(level => new TreeLevel(1L << level, epsilon * Fraction.Exactly(Math.Pow(level + 1, -beta) / zeta), sensitivity)));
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
            // A node in both prefixes cancels.
            var (newer, older) = (steps >> level, before >> level);
            if (newer != older && long.IsOddInteger(older))
                yield return (level, older - 1, -1);

            if (newer != older && long.IsOddInteger(newer))
                yield return (level, newer - 1, 1);
        }
    }

    public override Counter Start(int lanes, NoiseSource noise) => new Running(this, lanes, noise);

    public override NoiseSum ErrorAt(long steps, Weights view)
    {
        var roots = view is WindowWeights ? 0 : steps / Period;
        return Nodes(steps, view).Aggregate(Copies(_levels[^1], roots), (sum, node) => sum + Copies(_levels[node.Level], 1));
    }

    private static NoiseSum Copies(TreeLevel level, long count) => NoiseSum.Of(level.Noise, count, count, isFractional: false);

    private static int TopLevel(long length) => BitOperations.Log2(BitOperations.RoundUpToPowerOf2((ulong)length));

    private static void Read(RowLog<double>[] nodes, Weights view, Span<double> into)
    {
        foreach (var (level, index, sign) in Nodes(nodes[0].End, view))
            Lanes.Add(into, nodes[level][index], sign);
    }

    private sealed class Running(DyadicSum plan, int lanes, NoiseSource noise) : Counter
    {
        private readonly TreeMeasurement _measurement = new(plan._levels, lanes, noise);
        private readonly RowLog<double>[] _nodes = [.. plan._levels.Select(level => new RowLog<double>(lanes, (plan._longestWindow / level.Span) + 2))];

        // For a running sum, all nodes of the top level.
        private readonly double[] _roots = new double[plan._longestWindow == 0 ? lanes : 0];

        public override long Steps => _measurement.Steps;

        public override void Step(ReadOnlySpan<Int128> tick)
        {
            var completed = _measurement.Step(tick);
            for (var level = 0; level < completed; level++)
                _measurement.Noisy[level].CopyTo(_nodes[level].Append());

            if (completed == _nodes.Length)
                Lanes.Add(_roots, _measurement.Noisy[^1]);
        }

        public override void Read(Weights view, Span<double> into)
        {
            Lanes.Add(into[.._roots.Length], _roots);
            DyadicSum.Read(_nodes, view, into);
        }

        public override Action<Weights, Span<double>> Snapshot()
        {
            RowLog<double>[] nodes = [.. _nodes.Select(log => log.Snapshot())];
            return (view, into) => DyadicSum.Read(nodes, view, into);
        }

        public override void Persist(Archive archive)
        {
            _measurement.Persist(archive);
            archive.Values<double>(_roots);
            archive.Each(_nodes);
        }
    }
}
