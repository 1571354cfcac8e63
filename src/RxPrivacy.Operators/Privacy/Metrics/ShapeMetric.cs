using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A mean, a variance or quantiles.
/// <para>Guarantees: an event spreads one fixed whole over the lanes of one tick, in parts that are not negative. So the lanes
/// have the sensitivity of a histogram, and their total is the count at no further cost.</para>
/// <para>The caller must: give a counter with that sensitivity. The whole is 1 for quantiles.</para>
/// </summary>
internal sealed class ShapeMetric(Counter counter, int lanes, MetricSpec spec) : TalliedMetric(counter, lanes)
{
    /// <summary>The whole, for a mean or a variance.</summary>
    public const long Whole = 100_000_000;

    private readonly (double Min, double Max) _bounds = spec.Bounds.GetValueOrDefault();

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (!double.IsFinite(offer.Value))
            return;

        // u runs from 0 at the lower bound to 1 at the upper one.
        var clamped = Math.Clamp(offer.Value, _bounds.Min, _bounds.Max);
        var u = (clamped - _bounds.Min) / (_bounds.Max - _bounds.Min);
        var tally = Open[tick];
        switch (spec.Kind)
        {
            case MetricKind.Quantiles:
                tally.Add((int)Math.Round(u * spec.Resolution), 1);
                break;
            case MetricKind.Mean:
                tally.Add(0, Whole - Part(u));
                tally.Add(1, Part(u));
                break;
            default:
                // (1 − u)², 2u(1 − u) and u². Rounding must not make the middle one negative.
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
