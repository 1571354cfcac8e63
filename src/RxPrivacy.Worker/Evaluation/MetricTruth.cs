using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>One metric's exact values: over all its events, over those within the cap, and over those once clamped.</summary>
internal sealed class MetricTruth
{
    private readonly ExactValue _exact;

    // Each is null if its step changes no event.
    private readonly ExactValue? _capped;
    private readonly ExactValue? _bounded;

    public MetricTruth(MetricDefinition metric, TimeSpan tick, List<MetricEvent> all, List<MetricEvent> admitted)
    {
        var (min, max) = metric.Spec.Bounds ?? (0, 0);
        var unlistedKeys = all.Select(e => e.Offer.Payload).OfType<string>();
        Tally = new(
            Events: all.Count,
            OverCap: all.Count - admitted.Count,
            Clamped: admitted.Count(e => e.Offer.Value < min || e.Offer.Value > max),
            UnlistedKeys: unlistedKeys.Distinct().Count());

        var weights = new ExactWeights(metric, tick);
        _exact = ExactMetric.Of(metric.Spec, weights, all);
        if (Tally.OverCap > 0)
            _capped = ExactMetric.Of(metric.Spec, weights, admitted);
        if (Tally.Clamped > 0)
            _bounded = ExactMetric.Of(metric.Spec, weights, admitted.ConvertAll(Clamp));

        MetricEvent Clamp(MetricEvent e) => new(e.Tick, e.Offer with { Value = Math.Clamp(e.Offer.Value, min, max) });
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
