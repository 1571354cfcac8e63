using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A mean or a variance.
/// <para>Guarantees: an event spreads one fixed whole over its cell's lanes in one tick, in parts that are not negative. So the
/// lanes have the sensitivity of a histogram, and their total is the count at no further cost.</para>
/// <para>The caller must: have it measured with the sensitivity of <see cref="Sensitivities.OfShape"/> for that whole.</para>
/// </summary>
internal sealed class ShapeMetric(CellSpace space, CellSums sums, MetricSpec spec) : Metric(space, sums)
{
    public const long Whole = 100_000_000;

    private readonly (double Min, double Max) _bounds = spec.Bounds.GetValueOrDefault();

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        // u runs from 0 at the lower bound to 1 at the upper one.
        var clamped = Math.Clamp(offer.Value, _bounds.Min, _bounds.Max);
        var u = (clamped - _bounds.Min) / (_bounds.Max - _bounds.Min);
        if (spec.Kind == MetricKind.Mean)
        {
            Sums.Add(tick, cell, lane: 0, Whole - Part(u));
            Sums.Add(tick, cell, lane: 1, Part(u));
            return;
        }

        // (1 − u)², 2u(1 − u) and u². Rounding must not make the middle one negative.
        var last = Part(u * u);
        var first = Math.Min(Part((1 - u) * (1 - u)), Whole - last);
        Sums.Add(tick, cell, lane: 0, first);
        Sums.Add(tick, cell, lane: 1, Whole - first - last);
        Sums.Add(tick, cell, lane: 2, last);
    }

    private static long Part(double fraction) => (long)Math.Round(fraction * Whole);
}
