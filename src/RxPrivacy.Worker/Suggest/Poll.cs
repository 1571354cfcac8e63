using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Privacy.Voting;
using RxPrivacy.Readouts;

namespace RxPrivacy.Worker.Suggest;

/// <summary>Puts a draft's gaps to the vote. The questions follow from its settings alone.</summary>
internal sealed class Poll
{
    private readonly DraftPipeline _draft;
    private readonly PipelineDefinition _pipeline;
    private readonly Ballot _ballot;
    private readonly Timeline? _periods;

    // For each question about a value, the metrics that share it.
    private readonly BoundsGap[][] _sharers;

    // The metrics whose events the missing cap would limit.
    private readonly int[] _capped;

    public Poll(DraftPipeline draft, double epsilon)
    {
        _draft = draft;
        _pipeline = draft.Pipeline;
        RequireTime(_pipeline);
        _periods = _pipeline.Spec.CapPeriod is { } per ? _pipeline.Grid.Every(per) : null;
        _sharers = [.. draft.Bounds.GroupBy(SubjectOf).Select(alike => alike.ToArray())];
        _capped = draft.MaxEvents is null ? [] : CappedMetrics(draft.Plans);
        _ballot = new(epsilon, _sharers.Length, asksEvents: draft.MaxEvents is not null);
    }

    public void Add(DecodedEvent current)
    {
        var offers = current.Contributions;
        var unit = UnitOf(current);
        foreach (var metric in _capped)
        {
            if (offers[metric].Present)
                _ballot.AddEvent(unit.GetValueOrDefault(), metric);
        }

        for (var question = 0; question < _sharers.Length; question++)
        {
            // Metrics that share a question can differ in the fields that they need. The event is given to it once.
            if (ValueFor(_sharers[question], offers) is { } value)
                _ballot.AddValue(question, unit, value);
        }
    }

    /// <summary>Spends the budget, and answers each gap.</summary>
    public List<Answer> Close(NoiseSource noise)
    {
        var (values, events) = _ballot.Measure(noise);
        var answers = new Answers(_pipeline);
        List<Answer> all = [];
        if (_draft.MaxEvents is { } cap)
            all.Add(answers.ForCap(cap, new VoteReadout(events!)));

        foreach (var (sharers, votes) in _sharers.Zip(values))
        {
            var readout = new VoteReadout(votes);
            all.AddRange(sharers.SelectMany(gap => answers.ForBounds(gap, readout)));
        }

        return all;
    }

    private static void RequireTime(PipelineDefinition pipeline)
    {
        const string NoTime = "is missing. With start, end, user.per or input.columns, name the field with the event's time.";
        var placesEvents = pipeline.Spec.CapPeriod is not null || pipeline.Start is not null || pipeline.End is not null;

        // In a file without a header, only a row's time shows that it was split at the right separator.
        var needsTime = placesEvents || pipeline.Input.Columns.Count > 0;
        if (needsTime && pipeline.Input.TimeFields.Count == 0)
            throw new SettingException("input.time", NoTime);
    }

    // If it would limit none, the cap is only for metrics to come, and all stand in for those.
    private static int[] CappedMetrics(IReadOnlyList<MetricPlan> plans)
    {
        int[] all = [.. Enumerable.Range(0, plans.Count)];
        var limited = Array.FindAll(all, metric => GoesByTheCap(plans[metric]));
        return limited.Length > 0 ? limited : all;
    }

    // A count of users may take all events. In groups, the cap then still stands in for its maxKeys.
    private static bool GoesByTheCap(MetricPlan plan)
    {
        var own = plan.Spec.Cap;
        var limitsGroups = plan.Spec.HasCells && own.MaxKeys is null;
        return own.MaxEvents is null && (plan.UserLimits.LimitEvents || limitsGroups);
    }

    private static double? ValueFor(BoundsGap[] sharers, Contribution[] offers)
    {
        foreach (var sharer in sharers)
        {
            if (offers[sharer.Metric].Present)
                return offers[sharer.Metric].Value;
        }

        return null;
    }

    // A list of keys or groups leaves events out, as a condition does.
    private Subject SubjectOf(BoundsGap gap)
    {
        var metric = _pipeline.Metrics[gap.Metric];
        var identity = metric.Spec.Identity;
        var keys = identity["keys"] == "" ? default : (identity["key"], identity["keys"]);
        var groups = metric.ListedGroups.Count == 0 ? default : (identity["by"], identity["groups"]);
        return new(identity["value"], identity["where"], keys, groups);
    }

    // Null where single events are protected.
    private ItemId? UnitOf(DecodedEvent current)
    {
        if (_pipeline.UserFields.Count == 0)
            return null;

        var period = new ItemId((ulong)PeriodOf(current.Time), 0);
        return Ballot.Hasher.Hash(current.User, period);
    }

    // A cap for life has one period.
    private long PeriodOf(long time) => _periods?.TickOf(time) ?? 0;

    /// <summary>A value, and all that chooses the events to take it from.</summary>
    private sealed record Subject(string Value, string Where, (string, string) ListedKeys, (string, string) ListedGroups);
}
