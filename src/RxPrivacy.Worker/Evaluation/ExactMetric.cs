using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>The exact value of one of a metric's figures at a tick.</summary>
internal delegate double ExactValue(long tick, Figure figure);

/// <summary>Works a metric out straight from its definition, sharing no code with the mechanisms.</summary>
internal static class ExactMetric
{
    /// <summary>Quantiles are exact up to this many different values, and otherwise to within one part in this many of rank.</summary>
    private const int QuantileClasses = 1000;

    public static ExactValue Of(MetricSpec metric, ExactWeights weights, IReadOnlyList<(long Tick, Contribution Offer)> events) => metric.Kind switch
    {
        MetricKind.Distinct when weights.Kind == DecayKind.Window => DistinctInWindows(weights, events),
        MetricKind.Distinct or MetricKind.FirstSeen =>
            Sum(new(weights, events.GroupBy(e => e.Offer.Item).Select(item => (item.Min(e => e.Tick), 1.0)))),
        MetricKind.Mean or MetricKind.Variance => Moments(metric.Kind, weights, events),
        MetricKind.Quantiles => Quantiles(metric.Ranks, weights, events),
        MetricKind.Histogram => Histogram(metric, weights, events),
        _ => Sum(Amounts(metric, weights, events)),
    };

    private static ExactValue Sum(ExactSeries series) => (tick, figure) => series.At(tick, figure.View);

    private static ExactSeries Amounts(MetricSpec metric, ExactWeights weights, IEnumerable<(long Tick, Contribution Offer)> events) =>
        new(weights, events.Select(e => (e.Tick, metric.Bounds is null ? 1 : e.Offer.Value)));

    private static ExactValue Histogram(MetricSpec metric, ExactWeights weights, IReadOnlyList<(long Tick, Contribution Offer)> events)
    {
        var byKey = events.ToLookup(e => (e.Offer.Bin, (string?)e.Offer.Payload));
        Dictionary<(int, string?), ExactSeries> released = [];
        return (tick, figure) =>
        {
            var key = (figure.Key is null ? figure.Index : 0, figure.Key);
            if (!released.TryGetValue(key, out var series))
                released[key] = series = Amounts(metric, weights, byKey[key]);

            return series.At(tick, figure.View);
        };
    }

    // An item counts from each appearance until its next, or until the window has passed.
    private static ExactValue DistinctInWindows(ExactWeights weights, IReadOnlyList<(long Tick, Contribution Offer)> events)
    {
        var spells = events.GroupBy(e => e.Offer.Item, e => e.Tick)
            .Select(ticks => ticks.Distinct().Order().ToList())
            .SelectMany(ticks => ticks.Zip(ticks.Skip(1).Append(long.MaxValue), (from, next) => (From: from, Next: next)))
            .ToList();
        var counts = weights.Windows
            .Select(window => new ExactSeries(ExactWeights.RunningTotal, spells.SelectMany(spell => new[] { (spell.From, 1.0), (Math.Min(spell.Next, spell.From + window), -1.0) })))
            .ToList();
        return (tick, figure) => counts[figure.View].At(tick, 0);
    }

    private static ExactValue Moments(MetricKind kind, ExactWeights weights, IReadOnlyList<(long Tick, Contribution Offer)> events)
    {
        // Moments about the median lose no digits to a large mean.
        var centre = events.Select(e => e.Offer.Value).Order().ElementAtOrDefault(events.Count / 2);
        var moments = Enumerable.Range(0, 3).Select(power => new ExactSeries(weights, events.Select(e => (e.Tick, Math.Pow(e.Offer.Value - centre, power))))).ToList();
        return (tick, figure) =>
        {
            var count = moments[0].At(tick, figure.View);
            var mean = count > 0 ? moments[1].At(tick, figure.View) / count : double.NaN;
            return kind == MetricKind.Mean ? centre + mean : Math.Max(0, (moments[2].At(tick, figure.View) / count) - (mean * mean));
        };
    }

    private static ExactValue Quantiles(IReadOnlyList<double> ranks, ExactWeights weights, IReadOnlyList<(long Tick, Contribution Offer)> events)
    {
        var isCoarse = events.DistinctBy(e => e.Offer.Value).Skip(QuantileClasses).Any();
        var sorted = events.OrderBy(e => e.Offer.Value);
        var classes = (isCoarse ? sorted.Chunk((events.Count / QuantileClasses) + 1) : sorted.GroupBy(e => e.Offer.Value).Select(group => group.ToArray()))
            .Select(members => (members[members.Length / 2].Offer.Value, Count: new ExactSeries(weights, members.Select(e => (e.Tick, 1.0)))))
            .ToList();
        var cumulative = new double[classes.Count];
        (long, int)? counted = null;
        return (tick, figure) =>
        {
            for (var i = 0; i < classes.Count && counted != (tick, figure.View); i++)
                cumulative[i] = (i > 0 ? cumulative[i - 1] : 0) + classes[i].Count.At(tick, figure.View);

            counted = (tick, figure.View);
            var wanted = ranks[figure.Index] * cumulative.LastOrDefault();
            return wanted > 0 ? classes[Array.FindIndex(cumulative, weight => weight >= wanted)].Value : double.NaN;
        };
    }
}
