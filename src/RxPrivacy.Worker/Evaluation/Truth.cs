using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>Keeps every event in memory, and works out the exact value behind each figure. Nothing here is private.</summary>
internal sealed class Truth(PipelineDefinition pipeline)
{
    /// <summary>Goes with whatever is shown of these values.</summary>
    public const string Warning = "NOT PRIVATE: this evaluation is made from the exact data. Do not publish it. "
        + "Settings tuned on these events reveal something of them too.";

    private readonly List<(long Tick, ItemId User, HeldEvent Held)>[] _events =
        [.. pipeline.Metrics.Select(_ => new List<(long, ItemId, HeldEvent)>())];

    private MetricTruth[]? _metrics;

    private MetricTruth[] Metrics => _metrics ??= [.. pipeline.Metrics.Select(WorkOut)];

    /// <summary>Takes an event. All events come before the first question.</summary>
    public void Add(long tick, DecodedEvent read)
    {
        foreach (var (metric, offer) in read.Contributions.Index())
        {
            if (offer.Present)
                _events[metric].Add((tick, read.User, new HeldEvent(read.Time, metric: 0, offer)));
        }
    }

    public TrueValue Of(int metric, long tick, in Figure figure) => Metrics[metric].At(tick, figure);

    public EventTally TallyOf(int metric) => Metrics[metric].Tally;

    private static MetricEvent EventOf(MetricSpec metric, long tick, ItemId user, Contribution offer) =>
        MetricEvent.Of(metric, tick, metric.CountsUsers ? offer with { Item = user } : offer);

    private MetricTruth WorkOut(MetricDefinition metric, int place)
    {
        var all = _events[place].ConvertAll(each => EventOf(metric.Spec, each.Tick, each.User, each.Held.Offer));
        var (admitted, overCap) = pipeline.Spec.MaxEventsPerUser is null ? (all, 0) : Admitted(metric.Spec, _events[place]);
        _events[place] = [];
        return new(metric, pipeline.Spec, all, admitted, overCap);
    }

    // By the core's own cap, so that events of the same instant are chosen as they are for the releases.
    private (List<MetricEvent> Events, long LeftOut) Admitted(
        MetricSpec metric, List<(long Tick, ItemId User, HeldEvent Held)> events)
    {
        var terms = new MetricTerms(pipeline.Spec, metric, new Layouts());
        var users = new IdNumbers("users under the cap");
        var quota = terms.NewQuota(users);
        List<MetricEvent> admitted = [];
        var cap = new ContributionCap([quota], users, pipeline.Spec.CapPeriods(), Admit);
        var byTick = events.ToLookup(each => each.Tick);
        for (var tick = 0L; tick < pipeline.Spec.TickCount; tick++)
        {
            foreach (var (_, user, held) in byTick[tick])
                cap.Hold(tick, user, held.Time, [held.Offer], [held.Metric]);

            cap.Close(tick);
        }

        return (admitted, quota.LeftOut);

        void Admit(long tick, ItemId user, in HeldEvent held, Verdict verdict) =>
            admitted.Add(EventOf(metric, tick, user, held.Offer) with { CutTo = verdict.CutTo / terms.Grid.UnitsPerOne });
    }
}
