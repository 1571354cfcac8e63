using System.Buffers;
using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Mechanisms.Tree;

/// <summary>
/// Estimates each tick once and for all, from residuals that come when a block opens. A block's estimate differs from the sum of
/// its children's noised sums by its residual and its own correction, and each child takes an equal part of that. In a plain
/// stretch the plain tree's estimator takes over, on the same filter.
/// </summary>
/// <param name="parts">By level, the part of a block's difference that each child takes.</param>
/// <param name="plainTree">The tree of the plain stretches.</param>
/// <param name="lanes">How many streams are estimated side by side.</param>
internal sealed class AheadEstimator(double[] parts, PlannedTree plainTree, int lanes) : Estimator
{
    private readonly Filter _filter = NewFilter(plainTree, lanes);

    // Null while noise is drawn ahead.
    private TreeEstimator? _plain;

    // By level below the top: the correction of each child of the open block above. Made when a stretch first needs them.
    private double[][]? _corrections;

    public override void Follow(Stretches stretches)
    {
        _filter.Stretches = stretches;
        _plain = stretches.IsAhead ? null : plainTree.NewEstimator(_filter, lanes);
        _corrections = null;
    }

    public override void TakeResiduals(int level, NoisedRow row)
    {
        _corrections ??= Lanes.Rows<double>(parts.Length - 1, lanes);
        var ofChildren = _corrections[level - 1];
        Lanes.Blend(ofChildren, keep: 0, row.Values, parts[level]);
        if (level < _corrections.Length)
            Lanes.Add(ofChildren, _corrections[level], parts[level]);
    }

    public override void Take(int level, NoisedRow row)
    {
        if (_plain is not null)
        {
            _plain.Take(level, row);
            return;
        }

        // All counters share this room, which would otherwise be another number for each lane.
        var room = ArrayPool<double>.Shared.Rent(lanes);
        var estimates = room.AsSpan(0, lanes);
        row.Values.CopyTo(estimates);
        Lanes.Add(estimates, _corrections![0]);
        _filter.Add(level, estimates);
        ArrayPool<double>.Shared.Return(room);
    }

    public override void Read(long steps, Weights view, Span<double> into) => _filter.Read(view, into);

    public override Action<Weights, Span<double>> Snapshot() => _filter.Snapshot().Read;

    // A restart goes on with a plain tree, so the corrections of the open blocks are not needed.
    public override void Persist(Archive archive) => (_plain ?? plainTree.NewEstimator(_filter, lanes)).Persist(archive);

    private static Filter NewFilter(PlannedTree plainTree, int lanes)
    {
        var filter = plainTree.NewFilter(lanes);
        filter.Stretches = Stretches.AllAhead;
        return filter;
    }
}
