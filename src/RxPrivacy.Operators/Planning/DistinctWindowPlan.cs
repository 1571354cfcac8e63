using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Planning;

/// <summary>
/// Distinct items in a window of W ticks (Ghazi, Kumar, Manurangsi and Nelson, 2023). One event raises that count by 1
/// on a single run of at most W ticks. So it moves one of the counts at every W-th tick, the anchors, and two of the
/// differences between ticks. The estimate is the last anchor plus the running total of the differences since.
/// </summary>
internal sealed class DistinctWindowPlan
{
    private const long Whole = 1000;

    public DistinctWindowPlan(string name, long length, PipelineSpec pipeline, Allowance allowance, CounterPlanner planner)
    {
        Length = length;
        SinceAnchor = new TotalWeights(Math.Max(1, length - 1));
        var events = Sensitivity.EventsPerUnit(pipeline);
        CounterPlan ForAnchors(CounterPlanner with, long part) => with.Plan($"{name} anchors", new(Latest), allowance * new Fraction(part, Whole), Sensitivity.Single * events);
        CounterPlan ForChanges(CounterPlanner with, long part) => with.Plan($"{name} changes", new(SinceAnchor), allowance * new Fraction(part, Whole), Sensitivity.Move * events);

        // A variance falls with the square of ε but only in proportion to ρ, so the best split is by cube or square roots.
        var anchorPart = planner.Layouts.Get(name, () =>
        {
            var trial = planner with { Layouts = new() };
            var ratio = ForChanges(trial, Whole / 2).MeanError(SinceAnchor).SmoothVariance / ForAnchors(trial, Whole / 2).MeanError(Latest).SmoothVariance;
            var root = allowance.IsConcentrated ? Math.Sqrt(ratio) : Math.Cbrt(ratio);
            return length == 1 ? Whole : Math.Clamp((long)Math.Round(Whole / (1 + root)), 1, Whole - 1);
        });
        Anchors = ForAnchors(planner, anchorPart);
        Changes = length == 1 ? null : ForChanges(planner, Whole - anchorPart);
    }

    /// <summary>How the anchors are read: the latest alone.</summary>
    public static WindowWeights Latest { get; } = new(1);

    public long Length { get; }

    /// <summary>How the differences are read.</summary>
    public TotalWeights SinceAnchor { get; }

    public CounterPlan Anchors { get; }

    /// <summary>Null when every tick is an anchor.</summary>
    public CounterPlan? Changes { get; }

    public NoiseSum ErrorAt(long steps) => Anchors.ErrorAt(steps / Length, Latest) + (Changes?.ErrorAt(steps % Length, SinceAnchor) ?? default);

    public NoiseSum MeanError() => Anchors.MeanError(Latest) + (Changes?.MeanError(SinceAnchor).Repeated((Length - 1.0) / Length) ?? default);
}
