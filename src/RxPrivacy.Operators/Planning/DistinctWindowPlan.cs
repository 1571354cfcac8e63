using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Metrics;

namespace RxPrivacy.Planning;

/// <summary>
/// The mechanisms for distinct items in one window, under <see cref="WindowTerms"/>. The estimate is the last anchor plus the
/// running total of the changes since.
/// </summary>
internal sealed class DistinctWindowPlan
{
    private const long Whole = WindowTerms.Whole;

    private readonly long _length;

    public DistinctWindowPlan(string name, long length, MetricTerms metric, CounterPlanner planner)
    {
        _length = length;
        SinceAnchor = new TotalWeights(Math.Max(1, length - 1));

        var anchorPart = planner.Layouts.Get(name, () => length == 1 ? Whole : BestAnchorPart(metric, planner));
        var terms = metric.OfWindow(length, anchorPart);
        Anchors = planner.Plan($"{name} anchors", new(Latest), terms.Anchors);
        Changes = length == 1 ? null : planner.Plan($"{name} changes", new(SinceAnchor), terms.Changes);
        Counters = new WindowCounters(anchorPart, Anchors, Changes);
    }

    /// <summary>How the anchors are read: the latest alone.</summary>
    public static WindowWeights Latest { get; } = new(1);

    /// <summary>How the changes are read.</summary>
    public TotalWeights SinceAnchor { get; }

    public CounterPlan Anchors { get; }

    /// <summary>Null when every tick is an anchor.</summary>
    public CounterPlan? Changes { get; }

    public WindowCounters Counters { get; }

    public string Method => (Changes ?? Anchors).Method;

    public NoiseSum ErrorOf(Estimate anchors, Estimate? changes)
    {
        var ofChanges = changes is { } since ? Changes!.ErrorOf(since, SinceAnchor) : default;
        return Anchors.ErrorOf(anchors, Latest) + ofChanges;
    }

    public NoiseSum MeanError(bool isPlain = false)
    {
        var partBetweenAnchors = (_length - 1.0) / _length;
        var changes = isPlain ? Changes?.Plain : Changes;
        var ofChanges = changes?.MeanError(SinceAnchor).Repeated(partBetweenAnchors) ?? default;
        return Anchors.MeanError(Latest) + ofChanges;
    }

    // A variance falls with the square of ε but only in proportion to ρ, so the best split is by cube or square roots.
    private long BestAnchorPart(MetricTerms metric, CounterPlanner planner)
    {
        var trial = planner with { Layouts = new() };
        var halves = metric.OfWindow(_length, Whole / 2);
        var ofChanges = trial.Plan("changes", new(SinceAnchor), halves.Changes).MeanError(SinceAnchor);
        var ofAnchors = trial.Plan("anchors", new(Latest), halves.Anchors).MeanError(Latest);
        var ratio = ofChanges.SmoothVariance / ofAnchors.SmoothVariance;
        var root = metric.Allowance.IsConcentrated ? Math.Sqrt(ratio) : Math.Cbrt(ratio);
        return Math.Clamp((long)Math.Round(Whole / (1 + root)), 1, Whole - 1);
    }
}
