using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Operators.Tests.Evidence;

/// <summary>A kind of metric, with the offers that strain its sensitivity. The first two differ the most.</summary>
/// <param name="Metric">The metric, without a decay.</param>
/// <param name="Offers">What events can offer, as a key and a value.</param>
internal sealed record Subject(MetricSpec Metric, params (int Key, double Value)[] Offers)
{
    private static readonly double[] Awkward =
        [double.NaN, double.PositiveInfinity, double.MaxValue, double.MinValue, double.Epsilon];

    public static IReadOnlyDictionary<string, Subject> All { get; } = new Dictionary<string, Subject>
    {
        ["count"] = new(Of(MetricKind.Count), (0, 0), (0, 7)),
        ["sum"] = Valued(MetricKind.Sum, 2, 5),
        ["sum of negatives"] = Valued(MetricKind.Sum, -7, -3),
        ["sum of mixed sign"] = Valued(MetricKind.Sum, -5, 2),
        ["sum with bounds off the grid"] = Valued(MetricKind.Sum, -1.0 / 3, 2.0 / 3),
        ["sum of the largest values"] = Valued(MetricKind.Sum, -1e100, 1e100),
        ["sum of the smallest values"] = Valued(MetricKind.Sum, 0, 1e-100),
        ["histogram"] = new(Of(MetricKind.Histogram) with { KeyCount = 2 }, (0, 0), (1, 0), (2, 0), (-1, 0)),
        ["histogram of sums"] = new(Of(MetricKind.Histogram, (0, 3)) with { KeyCount = 2 }, (0, 9), (1, 3), (1, -1), (0, 0.1)),
        ["histogram of mixed sign"] =
            new(Of(MetricKind.Histogram, (-3, 3)) with { KeyCount = 2 }, (0, -9), (1, 3), (0, 3), (1, 0.1)),
        ["first seen"] = new(Of(MetricKind.FirstSeen), (0, 0), (1, 0), (2, 0)),
        ["users first seen"] = new(Of(MetricKind.FirstSeen) with { CountsUsers = true }, (0, 0), (1, 0), (2, 0)),
        ["distinct"] = new(Of(MetricKind.Distinct), (0, 0), (1, 0), (2, 0)),
        ["distinct users"] = new(Of(MetricKind.Distinct) with { CountsUsers = true }, (0, 0), (1, 0), (2, 0)),
        ["mean"] = Valued(MetricKind.Mean, -1, 2),
        ["variance"] = Valued(MetricKind.Variance, -1, 2),
        ["quantiles"] = Valued(MetricKind.Quantiles, -1, 2),
        ["log quantiles"] =
            new(Of(MetricKind.Quantiles, (1, 1e4)) with { IsLogScale = true, Resolution = 49 }, (0, -1), (0, 1e9), (0, 1.2)),
        ["holistic"] = new(Of(MetricKind.Holistic, (-1, 1)) with { HolisticSensitivity = 2 }, (0, 0), (1, 0), (2, 0)),
    };

    /// <summary>A histogram over keys that nobody listed.</summary>
    public static Subject Unlisted { get; } = new(Of(MetricKind.Histogram, (-2, 3)), (0, 9), (1, 3), (0, -2), (1, 0.1));

    public static string KeyText(int key) => $"key {key}";

    public Subject Under(Decay decay, Mechanism mechanism) =>
        this with { Metric = Metric with { Decay = decay, Mechanism = mechanism } };

    public Subject Capped(MetricCap cap) => this with { Metric = Metric with { Cap = cap } };

    /// <summary>In listed groups, which events name. There is a fourth item.</summary>
    public Subject In(int groups)
    {
        string[] names = [.. Enumerable.Range(0, groups).Select(KeyText)];
        var hasItems = Metric.Kind is MetricKind.FirstSeen or MetricKind.Distinct or MetricKind.Holistic;
        return new(Metric with { Groups = new(1, [names], isList: false) }, hasItems ? [.. Offers, (3, 0)] : Offers);
    }

    /// <summary>In selected groups, which are the keys of the offers. The first two offers go to one group each.</summary>
    public Subject InSelectedGroups() =>
        new(Metric with { Groups = new(1, [], isList: false) }, [.. Offers.Select((offer, i) => (i % 2, offer.Value))]);

    /// <summary>Reads the events of one run. The holistic predicate is +1 at a key's first event and −1 at its others.</summary>
    public Func<Event, Contribution> Reader()
    {
        HashSet<int> seen = [];
        return e =>
        {
            if (e.Symbol < 0 || e.Symbol >= Offers.Length)
                return default;

            var (key, value) = Offers[e.Symbol];
            object payload = Metric.SelectsKeys ? KeyText(key) : null;
            if (Metric.Kind == MetricKind.Holistic)
                payload = new HolisticTerm(() => seen.Add(key) ? 1 : -1);

            var bin = Metric.KeyCount is null ? 0 : key;
            var item = new ItemId(Low: 0, High: (ulong)key);
            var offer = new Contribution { Present = true, Bin = bin, Value = value, Item = item, Payload = payload };
            if (Metric.Groups is { } groups)
                GroupPlacement.Into(Metric, e.Group, groups.IsSelected ? KeyText(key) : null, ref offer);

            return offer;
        };
    }

    private static MetricSpec Of(MetricKind kind, (double, double)? bounds = null) =>
        new() { Name = "subject", Kind = kind, Share = new(1, 3), Bounds = bounds, Ranks = [0.5], Resolution = 4 };

    private static Subject Valued(MetricKind kind, double min, double max)
    {
        double[] values = [min - Math.Abs(min), max * 2, min + ((max - min) / 7), min, max, .. Awkward];
        return new(Of(kind, (min, max)), [.. values.Select(value => (0, value))]);
    }
}
