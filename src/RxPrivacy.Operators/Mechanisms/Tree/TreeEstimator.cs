using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>
/// The least-squares estimate of each tick from a tree's noised blocks. When a block completes, its noised sum differs from
/// the sum of its children's estimates, and a part of that difference is spread evenly over its ticks.
/// </summary>
/// <param name="trusts">By level, the part of the difference that is taken.</param>
/// <param name="filter">Keeps the decayed sums of the estimates.</param>
/// <param name="lanes">How many streams are estimated side by side.</param>
internal sealed class TreeEstimator(double[] trusts, Filter filter, int lanes) : Estimator
{
    // For each level above the first, the sum of the estimates of its open block's children.
    private readonly double[][] _children = Lanes.Rows<double>(trusts.Length - 1, lanes);
    private readonly double[] _correction = new double[trusts.Length > 1 ? lanes : 0];

    public override void Take(int level, NoisedRow row)
    {
        if (level == 0)
        {
            filter.Add(level, row.Values);
            AddToParent(level, row.Values);
            return;
        }

        var estimate = _children[level - 1];
        row.Values.CopyTo(_correction);
        Lanes.Blend(_correction, trusts[level], estimate, -trusts[level]);
        filter.Add(level, _correction);

        Lanes.Add(estimate, _correction);
        AddToParent(level, estimate);
        Array.Clear(estimate);
    }

    public override void Read(long steps, Weights view, Span<double> into) => filter.Read(view, into);

    public override Action<Weights, Span<double>> Snapshot() => filter.Snapshot().Read;

    public override void Persist(Archive archive)
    {
        archive.Rows(_children);
        filter.Persist(archive);
    }

    private void AddToParent(int level, ReadOnlySpan<double> estimate)
    {
        if (level < _children.Length)
            Lanes.Add(_children[level], estimate);
    }
}
