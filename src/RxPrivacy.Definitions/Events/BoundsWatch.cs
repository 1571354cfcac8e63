using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Events;

/// <summary>Counts the values that lie outside a metric's bounds. It is the engine that clamps them.</summary>
/// <param name="metric">The metric.</param>
/// <param name="field">The field with its values; empty for a metric in C#.</param>
/// <param name="rejections">Takes the remarks.</param>
internal sealed class BoundsWatch(MetricSpec metric, string field, RejectionCounts rejections)
{
    private readonly double _min = metric.Bounds?.Min ?? double.NegativeInfinity;
    private readonly double _max = metric.Bounds?.Max ?? double.PositiveInfinity;
    private readonly Remark _below = rejections.Remark(RemarkKind.BelowMin, field, $"the min of {metric.Name}");
    private readonly Remark _above = rejections.Remark(RemarkKind.AboveMax, field, $"the max of {metric.Name}");

    public void Watch(double value)
    {
        if (value > _max)
            _above.Note();
        else if (value < _min)
            _below.Note();
    }
}
