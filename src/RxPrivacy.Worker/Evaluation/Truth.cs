using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Releases;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>Keeps every event in memory, and works out the exact value behind each figure. Nothing here is private.</summary>
internal sealed class Truth(PipelineDefinition pipeline)
{
    /// <summary>Goes with whatever is shown of these values.</summary>
    public const string Warning = "NOT PRIVATE: this evaluation is made from the exact data. Do not publish it. "
        + "Settings tuned on these events reveal something of them too.";

    private readonly List<MetricEvent>[] _events = ListForEachMetric(pipeline);

    // The core's own cap, so that events of the same instant are chosen as they are for the releases.
    private readonly ContributionCap? _cap =
        pipeline.Spec.MaxEventsPerUser is { } most ? new(most, pipeline.Spec.CapPeriodTicks) : null;

    private MetricTruth[]? _metrics;

    private MetricTruth[] Metrics => _metrics ??= WorkOut();

    /// <summary>Takes an event. All events come before the first question.</summary>
    public void Add(long tick, DecodedEvent read)
    {
        (int Metric, Contribution Offer)[] offers = [.. read.Contributions.Index().Where(pair => pair.Item.Present)];
        AddTo(_events, tick, read.User, offers);
        _cap?.Hold(tick, read.User, new HeldEvent(read.Time, offers));
    }

    public TrueValue Of(int metric, long tick, in Figure figure) => Metrics[metric].At(tick, figure);

    public EventTally TallyOf(int metric) => Metrics[metric].Tally;

    private static List<MetricEvent>[] ListForEachMetric(PipelineDefinition pipeline) =>
        [.. pipeline.Metrics.Select(_ => new List<MetricEvent>())];

    private void AddTo(List<MetricEvent>[] events, long tick, ItemId user, (int Metric, Contribution Offer)[] offers)
    {
        foreach (var (metric, offer) in offers)
        {
            var countsUsers = pipeline.Metrics[metric].Spec.CountsUsers;
            events[metric].Add(new(tick, countsUsers ? offer with { Item = user } : offer));
        }
    }

    private MetricTruth[] WorkOut()
    {
        var admitted = _cap is null ? _events : Admitted(_cap);
        return [.. pipeline.Metrics.Select((metric, i) => new MetricTruth(metric, pipeline.Tick, _events[i], admitted[i]))];
    }

    private List<MetricEvent>[] Admitted(ContributionCap cap)
    {
        var admitted = ListForEachMetric(pipeline);
        for (var tick = 0L; tick < pipeline.Spec.TickCount; tick++)
            cap.Close(tick, (user, held) => AddTo(admitted, tick, user, held.Offers));

        return admitted;
    }
}
