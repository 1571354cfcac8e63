using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A mean, a variance or quantiles. Each event spreads one fixed whole over the lanes, in non-negative parts, so the
/// lanes have the sensitivity of a histogram and their total is the count, at no further cost.
/// </summary>
internal sealed class ShapeMetric(MetricPlan plan, NoiseSource noise) : TalliedMetric(plan, noise)
{
    /// <summary>The whole, for a mean or a variance.</summary>
    public const long Whole = 100_000_000;

    private readonly (double Min, double Max) _bounds = plan.Spec.Bounds.GetValueOrDefault();

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (!double.IsFinite(offer.Value))
            return;

        var u = (Math.Clamp(offer.Value, _bounds.Min, _bounds.Max) - _bounds.Min) / (_bounds.Max - _bounds.Min);
        var tally = Open[tick];
        switch (Plan.Spec.Kind)
        {
            case MetricKind.Quantiles:
                tally.Add((int)Math.Round(u * Plan.Spec.Resolution), 1);
                break;
            case MetricKind.Mean:
                tally.Add(0, Whole - Part(u));
                tally.Add(1, Part(u));
                break;
            default:
                // (1 − u)², 2u(1 − u) and u².
                var last = Part(u * u);
                var first = Math.Min(Part((1 - u) * (1 - u)), Whole - last);
                tally.Add(0, first);
                tally.Add(1, Whole - first - last);
                tally.Add(2, last);
                break;
        }
    }

    private static long Part(double fraction) => (long)Math.Round(fraction * Whole);
}
