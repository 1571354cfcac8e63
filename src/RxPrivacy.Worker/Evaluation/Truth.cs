using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Releases;
using Events = System.Collections.Generic.List<(long Tick, RxPrivacy.Privacy.Bounding.Contribution Offer)>;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>What became of one metric's events.</summary>
/// <param name="Events">All that take part in it.</param>
/// <param name="OverCap">Those past their user's cap.</param>
/// <param name="Clamped">Those within the cap whose value is out of bounds.</param>
/// <param name="UnlistedKeys">How many different keys they have, in a histogram that lists none.</param>
internal readonly record struct EventTally(long Events, long OverCap, long Clamped, long UnlistedKeys);

/// <summary>Keeps every event in memory, and works out the exact value behind each figure. Nothing here is private.</summary>
internal sealed class Truth(PipelineDefinition pipeline)
{
    private readonly Events[] _all = [.. pipeline.Metrics.Select(_ => new Events())];
    private readonly ContributionCap? _cap = pipeline.Spec.MaxEventsPerUser is { } most ? new(most, pipeline.Spec.CapPeriodTicks) : null;
    private (ExactValue Exact, ExactValue? Capped, ExactValue? Bounded, EventTally Tally)[]? _metrics;

    /// <summary>Takes an event. All events come before the first question.</summary>
    public void Add(long tick, DecodedEvent read)
    {
        (int Metric, Contribution Offer)[] offers = [.. read.Contributions.Index().Where(pair => pair.Item.Present)];
        foreach (var (metric, offer) in offers)
            _all[metric].Add((tick, WithUser(metric, offer, read.User)));

        // The core's own cap, so that events of the same instant are chosen as they are for the releases.
        _cap?.Hold(tick, read.User, new(read.Time, offers));
    }

    public TrueValue Of(int metric, long tick, in Figure figure)
    {
        var values = (_metrics ??= Work())[metric];
        var exact = values.Exact(tick, figure);
        var capped = values.Capped?.Invoke(tick, figure) ?? exact;
        return new(exact, capped, values.Bounded?.Invoke(tick, figure) ?? capped);
    }

    public EventTally TallyOf(int metric) => (_metrics ??= Work())[metric].Tally;

    private Contribution WithUser(int metric, Contribution offer, ItemId user) => pipeline.Metrics[metric].Spec.CountsUsers ? offer with { Item = user } : offer;

    private (ExactValue, ExactValue?, ExactValue?, EventTally)[] Work()
    {
        var admitted = _cap is null ? _all : Admitted(_cap);
        return [.. pipeline.Metrics.Select((metric, i) =>
        {
            var (all, capped, weights) = (_all[i], admitted[i], new ExactWeights(metric, pipeline.Tick));
            var (min, max) = metric.Spec.Bounds ?? (0, 0);
            var tally = new EventTally(
                all.Count,
                all.Count - capped.Count,
                capped.Count(e => e.Offer.Value < min || e.Offer.Value > max),
                all.Select(e => e.Offer.Payload).OfType<string>().Distinct().Count());
            return (
                ExactMetric.Of(metric.Spec, weights, all),
                tally.OverCap == 0 ? null : ExactMetric.Of(metric.Spec, weights, capped),
                tally.Clamped == 0 ? null : ExactMetric.Of(metric.Spec, weights, capped.ConvertAll(e => (e.Tick, e.Offer with { Value = Math.Clamp(e.Offer.Value, min, max) }))),
                tally);
        })];
    }

    private Events[] Admitted(ContributionCap cap)
    {
        Events[] admitted = [.. _all.Select(_ => new Events())];
        for (var tick = 0L; tick < pipeline.Spec.TickCount; tick++)
        {
            cap.Close(tick, (user, held) =>
            {
                foreach (var (metric, offer) in held.Offers)
                    admitted[metric].Add((tick, WithUser(metric, offer, user)));
            });
        }

        return admitted;
    }
}
