using RxPrivacy.Releases;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>The quantiles of decayed events, with no noise. Events are grouped by value, and each group is counted.</summary>
internal sealed class ExactQuantiles
{
    /// <summary>Quantiles are exact up to this many different values, and otherwise to one part in this many of rank.</summary>
    private const int MostGroups = 1000;

    private readonly IReadOnlyList<double> _ranks;

    // For each group, from the lowest: its middle value, and its decayed number of events.
    private readonly List<double> _values = [];
    private readonly List<ExactSeries> _counts = [];

    // The number of events in each group and all below it. All ranks of one tick and window share these.
    private readonly double[] _cumulative;
    private (long Tick, int View)? _cumulatedFor;

    public ExactQuantiles(IReadOnlyList<double> ranks, ExactWeights weights, IReadOnlyList<MetricEvent> events)
    {
        _ranks = ranks;
        foreach (var group in Groups(events))
        {
            _values.Add(group[group.Length / 2].Offer.Value);
            _counts.Add(new ExactSeries(weights, group.Select(e => (e.Tick, 1.0))));
        }

        _cumulative = new double[_counts.Count];
    }

    /// <summary>The least value at which the figure's rank is reached, or NaN if there is no event.</summary>
    public double At(long tick, Figure figure)
    {
        if (_cumulatedFor != (tick, figure.View))
            Cumulate(tick, figure.View);

        var wanted = _ranks[figure.Index] * _cumulative.LastOrDefault();
        return wanted > 0 ? _values[Array.FindIndex(_cumulative, count => count >= wanted)] : double.NaN;
    }

    private static IEnumerable<MetricEvent[]> Groups(IReadOnlyList<MetricEvent> events)
    {
        var sorted = events.OrderBy(e => e.Offer.Value);
        var hasTooManyValues = events.DistinctBy(e => e.Offer.Value).Skip(MostGroups).Any();
        return hasTooManyValues
            ? sorted.Chunk((events.Count / MostGroups) + 1)
            : sorted.GroupBy(e => e.Offer.Value).Select(group => group.ToArray());
    }

    private void Cumulate(long tick, int view)
    {
        var total = 0.0;
        for (var i = 0; i < _counts.Count; i++)
        {
            total += _counts[i].At(tick, view);
            _cumulative[i] = total;
        }

        _cumulatedFor = (tick, view);
    }
}
