using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Kafka.Durability;

/// <summary>
/// Keeps from a metric that was added at a restart the records that the worker had seen before it. Those that had been
/// read were tallied without the metric. If it took the others, it would count more the longer reading had been held up.
/// </summary>
internal sealed class Newcomers
{
    // For each such metric, its place in the pipeline and the first offset of each partition that it may have.
    private readonly List<(int Metric, Dictionary<Cursor, long> FirstOffsets)> _newcomers = [];
    private readonly Contribution[] _screened;

    public Newcomers(DurableState state, PipelineContext context)
    {
        _screened = new Contribution[context.Definition.Metrics.Count];
        foreach (var (place, metric) in context.Definition.Metrics.Index())
        {
            if (state.Header.FirstOffsets?.GetValueOrDefault(metric.Name) is not { } stored)
                continue;

            var unreached = Unreached(stored, state.Cursors, context.Inputs);
            if (unreached.Count > 0)
                _newcomers.Add((place, unreached));
        }
    }

    /// <summary>
    /// Notes in the header the offsets at which this run's new metrics begin. Apply the stored surveys to the cursors first.
    /// </summary>
    public static void Enrol(DurableState state, IReadOnlyList<string> topics)
    {
        if (state.Engine.AddedMetrics.Count == 0)
            return;

        long[][] ends = [.. topics.Select(KnownEnds)];
        var firstOffsets = state.Header.FirstOffsets?.ToDictionary() ?? [];
        foreach (var metric in state.Engine.AddedMetrics)
            firstOffsets[metric] = ends;

        state.Header = state.Header with { FirstOffsets = firstOffsets };

        long[] KnownEnds(string topic) => [.. state.Cursors[topic].Select(cursor => cursor.KnownEnd)];
    }

    /// <summary>Brings those offsets within the cursors' reach, after an input was replaced or cut short.</summary>
    public static void FitTo(DurableState state, IReadOnlyList<string> topics)
    {
        var fitted = state.Header.FirstOffsets?.ToDictionary(metric => metric.Key, metric => Fit(metric.Value));
        state.Header = state.Header with { FirstOffsets = fitted };

        long[][] Fit(long[][] firstOffsets) => [.. topics.Zip(firstOffsets, FitTopic)];

        long[] FitTopic(string topic, long[] firsts) =>
            [.. state.Cursors[topic].Zip(firsts, (cursor, first) => Math.Min(first, cursor.KnownEnd))];
    }

    /// <summary>The offers of the event at the cursor, less those to metrics added after it. Valid until the next call.</summary>
    public ReadOnlySpan<Contribution> Screen(Cursor cursor, ReadOnlySpan<Contribution> offers)
    {
        if (_newcomers.Count == 0)
            return offers;

        offers.CopyTo(_screened);
        foreach (var (metric, firstOffsets) in _newcomers)
        {
            if (cursor.Next < firstOffsets.GetValueOrDefault(cursor))
                _screened[metric] = default;
        }

        return _screened;
    }

    // The first offsets that reading has yet to reach, by their partition's cursor.
    private static Dictionary<Cursor, long> Unreached(long[][] firstOffsets, CursorTable cursors, IReadOnlyList<string> topics)
    {
        Dictionary<Cursor, long> unreached = [];
        foreach (var (place, topic) in topics.Index())
        {
            foreach (var (cursor, first) in cursors[topic].Zip(firstOffsets[place]))
            {
                if (cursor.Next < first)
                    unreached.Add(cursor, first);
            }
        }

        return unreached;
    }
}
