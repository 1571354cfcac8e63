using RxPrivacy.Engines;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Reading;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;

namespace RxPrivacy.Kafka.Durability;

/// <summary>
/// Keeps from a metric, key or group that was added at a restart the records that the worker had seen before it. Those that had
/// been read were tallied without it. If it took the others, it would count more the longer reading had been held up.
/// </summary>
internal sealed class Newcomers
{
    private readonly List<Newcomer> _newcomers = [];
    private readonly Contribution[] _screened;

    public Newcomers(DurableState state, PipelineContext context)
    {
        _screened = new Contribution[context.Definition.Metrics.Count];
        foreach (var (place, ports) in state.Engine.Ports.Index())
        {
            for (var part = 0; part < ports.Parts.Count; part++)
            {
                var stored = state.Header.FirstOffsets?.GetValueOrDefault(NameOf(ports, part));
                if (stored is not null && Unreached(stored, state.Cursors, context.Inputs) is { Count: > 0 } unreached)
                    _newcomers.Add(new(place, part == 0 ? null : (ports.Router!, part), unreached));
            }
        }
    }

    /// <summary>
    /// Notes in the header the offsets at which this run's newcomers begin. Apply the stored surveys to the cursors first.
    /// </summary>
    public static void Enrol(DurableState state, IReadOnlyList<string> topics)
    {
        if (!state.Changes.Any(change => change.Kind is ChangeKind.Starts or ChangeKind.Grows))
            return;

        long[][] ends = [.. topics.Select(KnownEnds)];
        var firstOffsets = state.Header.FirstOffsets?.ToDictionary() ?? [];
        foreach (var ports in state.Engine.Ports)
        {
            for (var part = ports.SavedParts; part < ports.Parts.Count; part++)
                firstOffsets[NameOf(ports, part)] = ends;
        }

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

    /// <summary>
    /// The offers of the event at the cursor, less those to what was added after it. Valid until the next call.
    /// </summary>
    public ReadOnlySpan<Contribution> Screen(Cursor cursor, ReadOnlySpan<Contribution> offers)
    {
        if (_newcomers.Count == 0)
            return offers;

        offers.CopyTo(_screened);
        foreach (var (metric, cells, firstOffsets) in _newcomers)
        {
            var isForIt = cells is not var (router, part) || router.PartOf(offers[metric]) == part;
            if (isForIt && cursor.Next < firstOffsets.GetValueOrDefault(cursor))
                _screened[metric] = default;
        }

        return _screened;
    }

    // Stored state holds these names.
    private static string NameOf(MetricPorts ports, int part) =>
        part == 0 ? ports.Plan.Spec.Name : FormattableString.Invariant($"{ports.Plan.Spec.Name}\0{part}");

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

    /// <param name="Metric">The metric's place in the pipeline.</param>
    /// <param name="Cells">The part that was added; null if the whole metric was.</param>
    /// <param name="FirstOffsets">The first offset of each partition that it may have.</param>
    private sealed record Newcomer(int Metric, (CellRouter Router, int Part)? Cells, Dictionary<Cursor, long> FirstOffsets);
}
