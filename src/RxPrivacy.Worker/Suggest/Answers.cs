using RxPrivacy.Definitions.Settings;
using RxPrivacy.Readouts;
using RxPrivacy.Specs;
using static System.FormattableString;

namespace RxPrivacy.Worker.Suggest;

/// <summary>Turns noised percentiles into settings that suit each metric, or into the reason why there are none.</summary>
internal sealed class Answers(PipelineDefinition pipeline)
{
    private const string StateIt = "State it from what you know.";

    public Answer ForCap(Gap gap, VoteReadout votes) =>
        votes.Range() is var (_, high) ? new(gap, high) : new(gap, null, TooThin(votes));

    public IEnumerable<Answer> ForBounds(BoundsGap gap, VoteReadout votes)
    {
        if (votes.Range() is not var (low, high))
            return gap.Gaps.Select(each => new Answer(each, null, TooThin(votes)));

        var metric = pipeline.Metrics[gap.Metric].Spec;

        // A sum's noise follows the bound that is further from 0, so the other can go to 0 and clamp less.
        if (metric.Kind is MetricKind.Sum or MetricKind.Histogram)
            (low, high) = (Math.Min(low, 0), Math.Max(high, 0));

        if (metric.IsLogScale && low <= 0)
            low = votes.PositiveRange()?.Low ?? low;

        var stated = metric.Bounds.GetValueOrDefault();
        var min = gap.Min is null ? stated.Min : low;
        var max = gap.Max is null ? stated.Max : high;
        var conflict = min < max ? null : Conflict(gap);
        List<Answer> answers = [];
        if (gap.Min is not null)
            answers.Add(Checked(new(gap.Min, min, ClampedLowRank(metric)), metric, conflict));
        if (gap.Max is not null)
            answers.Add(Checked(new(gap.Max, max, ClampedHighRank(metric)), metric, conflict));

        return answers;
    }

    private static Answer Checked(Answer answer, MetricSpec metric, string? conflict)
    {
        var fault = answer.Value.GetValueOrDefault() switch
        {
            double.PositiveInfinity or double.NegativeInfinity => $"the values are larger in size than 7e14. {StateIt}",
            <= 0 when metric.IsLogScale => $"a log scale needs it above 0, and too few of the values are. {StateIt}",
            _ => conflict,
        };
        return fault is null ? answer : new(answer.Gap, null, fault);
    }

    private static string Conflict(BoundsGap gap) => gap switch
    {
        { Min: null } => "the data put it at or below the stated min. Check that min, and the value's field and unit.",
        { Max: null } => "the data put it at or above the stated max. Check that max, and the value's field and unit.",
        _ => $"nearly all of the values are 0. {StateIt}",
    };

    private static string? ClampedLowRank(MetricSpec metric) => metric.Ranks.Any(rank => 1 - rank >= VoteReadout.Rank)
        ? Invariant($"It aims at the 5th percentile, so it would clamp the rank {metric.Ranks.Min()}: lower it.")
        : null;

    private static string? ClampedHighRank(MetricSpec metric) => metric.Ranks.Any(rank => rank >= VoteReadout.Rank)
        ? Invariant($"It aims at the 95th percentile, so it would clamp the rank {metric.Ranks.Max()}: raise it.")
        : null;

    private string TooThin(VoteReadout votes)
    {
        var voter = pipeline switch
        {
            { UserFields.Count: 0 } => "event",
            { Spec.CapPeriod: null } => "user",
            _ => "period of a user",
        };
        return Invariant($"the data are too thin. It takes about {votes.VotesNeeded:N0} votes, one from each {voter}, ")
            + "and more if they are widely spread. Give more data or a larger --epsilon, or state some settings yourself.";
    }
}
