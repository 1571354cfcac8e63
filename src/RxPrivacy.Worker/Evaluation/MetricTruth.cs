using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>One metric's exact values: over all its events, over those within the cap, and over those once clamped.</summary>
internal sealed class MetricTruth
{
    private readonly ExactValue _exact;

    // Each is null if its step changes no event.
    private readonly ExactValue? _capped;
    private readonly ExactValue? _bounded;

    public MetricTruth(
        MetricDefinition metric, PipelineSpec pipeline, List<MetricEvent> all, List<MetricEvent> admitted, long overCap)
    {
        var (min, max) = metric.Spec.Bounds ?? (0, 0);
        var unlistedKeys = all.Where(e => e.Offer.Key is not null).Select(e => (e.Group, e.Offer.Key));
        Tally = new(
            Events: all.Count,
            OverCap: overCap,
            Clamped: admitted.Count(e => e.CutTo is null && (e.Offer.Value < min || e.Offer.Value > max)),
            UnlistedKeys: unlistedKeys.Distinct().Count(),
            UnlistedGroups: metric.Spec.Groups is { IsSelected: true } ? all.DistinctBy(e => e.Group).Count() : 0);

        var weights = new ExactWeights(metric, pipeline);
        _exact = ExactMetric.Of(metric.Spec, weights, all);
        if (overCap > 0 || admitted.Exists(e => e.CutTo is not null))
            _capped = ExactMetric.Of(metric.Spec, weights, admitted);
        if (Tally.Clamped > 0)
            _bounded = ExactMetric.Of(metric.Spec, weights, admitted.ConvertAll(Clamp));

        MetricEvent Clamp(MetricEvent e) => e with { Offer = e.Offer with { Value = Math.Clamp(e.Offer.Value, min, max) } };
    }

    public EventTally Tally { get; }

    public TrueValue At(long tick, in Figure figure)
    {
        var exact = _exact(tick, figure);
        var capped = _capped?.Invoke(tick, figure) ?? exact;
        var bounded = _bounded?.Invoke(tick, figure) ?? capped;
        return new(exact, capped, bounded);
    }
}
