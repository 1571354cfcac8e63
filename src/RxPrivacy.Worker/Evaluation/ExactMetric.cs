using System.Runtime.InteropServices;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>The exact value of one of a metric's figures at a tick.</summary>
internal delegate double ExactValue(long tick, Figure figure);

/// <summary>Works a metric out straight from its definition, sharing no code with the mechanisms.</summary>
internal static class ExactMetric
{
    public static ExactValue Of(MetricSpec metric, ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        if (weights.Totals is not { } totals)
            return OfAllGroups(metric, weights, events);

        var byTotal = events.ToLookup(e => totals.NumberOf(e.Tick));
        Dictionary<long, ExactValue> begun = [];
        return (tick, figure) =>
        {
            var total = totals.NumberOf(tick);
            ref var exact = ref CollectionsMarshal.GetValueRefOrAddDefault(begun, total, out _);
            exact ??= OfAllGroups(metric, weights, [.. byTotal[total]]);
            return exact(tick, figure);
        };
    }

    private static ExactValue OfAllGroups(MetricSpec metric, ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        if (metric.Groups is null)
            return OfGroup(metric, weights, events);

        var byGroup = events.ToLookup(e => e.Group);
        Dictionary<PrivateGroup, ExactValue> released = [];
        return (tick, figure) =>
        {
            ref var exact = ref CollectionsMarshal.GetValueRefOrAddDefault(released, figure.Group!, out _);
            exact ??= OfGroup(metric, weights, [.. byGroup[figure.Group]]);
            return exact(tick, figure);
        };
    }

    private static ExactValue OfGroup(MetricSpec metric, ExactWeights weights, IReadOnlyList<MetricEvent> events) =>
        metric.Kind switch
        {
            MetricKind.Distinct when weights.Kind == DecayKind.Window => DistinctInWindows(weights, events),
            MetricKind.Distinct or MetricKind.FirstSeen => ValueOf(FirstAppearances(weights, events)),
            MetricKind.Mean or MetricKind.Variance => MeanOrVariance(metric.Kind, weights, events),
            MetricKind.Quantiles => new ExactQuantiles(metric.Ranks, weights, events).At,
            MetricKind.Histogram => Histogram(metric, weights, events),
            _ => ValueOf(Amounts(metric, weights, events)),
        };

    private static ExactValue ValueOf(ExactSeries series) => (tick, figure) => series.At(tick, figure.View);

    // A metric without bounds counts its events.
    private static ExactSeries Amounts(MetricSpec metric, ExactWeights weights, IEnumerable<MetricEvent> events) =>
        new(weights, events.Select(e => (e.Tick, e.CutTo ?? (metric.Bounds is null ? 1 : e.Offer.Value))));

    private static ExactSeries FirstAppearances(ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        var firstTicks = TicksByItem(events).Select(ticks => ticks.Min());
        return new(weights, firstTicks.Select(tick => (tick, 1.0)));
    }

    private static IEnumerable<IEnumerable<long>> TicksByItem(IReadOnlyList<MetricEvent> events) =>
        events.GroupBy(e => e.Offer.Item, e => e.Tick);

    // A listed key is known by its place in the list, and any other by its text.
    private static ExactValue Histogram(MetricSpec metric, ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        var byKey = events.ToLookup(e => (Place: e.Offer.Bin, Text: (string?)e.Offer.Payload));
        Dictionary<(int Place, string? Text), ExactSeries> released = [];
        return (tick, figure) =>
        {
            var key = (Place: figure.Key is null ? figure.Index : 0, Text: figure.Key);
            if (!released.TryGetValue(key, out var series))
            {
                series = Amounts(metric, weights, byKey[key]);
                released[key] = series;
            }

            return series.At(tick, figure.View);
        };
    }

    private static ExactValue DistinctInWindows(ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        var appearances = TicksByItem(events).SelectMany(Appearances).ToList();
        var counts = weights.Windows.Select(CountIn).ToList();
        return (tick, figure) => counts[figure.View].At(tick, view: 0);

        ExactSeries CountIn(long window) => new(ExactWeights.RunningTotal, Changes(appearances, window));
    }

    // Each tick in which an item appears, with the next such tick.
    private static IEnumerable<(long Tick, long Next)> Appearances(IEnumerable<long> ticksOfItem)
    {
        var ticks = ticksOfItem.Distinct().Order().ToList();
        return ticks.Zip(ticks.Skip(1).Append(long.MaxValue));
    }

    // An item counts from each appearance until its next, or until the window has passed.
    private static IEnumerable<(long Tick, double Amount)> Changes(List<(long Tick, long Next)> appearances, long window)
    {
        foreach (var (tick, next) in appearances)
        {
            yield return (tick, 1);
            yield return (Math.Min(next, tick + window), -1);
        }
    }

    private static ExactValue MeanOrVariance(MetricKind kind, ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        // Moments about the median lose no digits to a large mean.
        var values = events.Select(e => e.Offer.Value);
        var median = values.Order().ElementAtOrDefault(events.Count / 2);
        var counts = Moment(0);
        var sums = Moment(1);
        var squares = Moment(2);
        return (tick, figure) =>
        {
            var count = counts.At(tick, figure.View);
            var meanOffset = count > 0 ? sums.At(tick, figure.View) / count : double.NaN;
            if (kind == MetricKind.Mean)
                return median + meanOffset;

            var meanSquare = squares.At(tick, figure.View) / count;
            return Math.Max(0, meanSquare - (meanOffset * meanOffset));
        };

        ExactSeries Moment(int power) => new(weights, events.Select(e => (e.Tick, Math.Pow(e.Offer.Value - median, power))));
    }
}
