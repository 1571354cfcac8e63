using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Privacy.Budget;

namespace RxPrivacy.Kafka.Durability;

/// <summary>Puts what a restart makes of a metric into words, for the log and for <c>plan</c>.</summary>
internal static class ChangeText
{
    /// <summary>A sentence that begins with the metric's name.</summary>
    public static string Describe(this MetricChange change, Timeline ticks, long nextTick)
    {
        var time = ReleaseRecord.TimeText(ticks.StartOf(change.Tick));
        var what = change.Kind switch
        {
            ChangeKind.Starts => $"starts empty, and counts from {time}.",
            ChangeKind.Grows => $"goes on, and gains {change.Detail} from {time}.",
            ChangeKind.Stops when change.Detail == "" => $"stops at {time}, and its sums are dropped.",
            ChangeKind.Stops => $"stops at {time}, and its sums are dropped, because {change.Detail} has changed.",
            ChangeKind.Refused => $"is refused. {change.Detail}",
            _ => change.Tick > nextTick ? $"still waits, and counts from {time}." : "goes on.",
        };
        return $"{change.Metric} {what}";
    }
}
