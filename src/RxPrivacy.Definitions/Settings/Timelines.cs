using RxPrivacy.Calendars;
using static System.FormattableString;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Judges a range of ticks: whether a run could get through them all.</summary>
internal static class Timelines
{
    /// <summary>How many ticks may be due at once when a run begins.</summary>
    public const long MostTicksDue = 100_000_000;

    /// <summary>The range of a run over recorded events. A pipeline that lacks what that needs is refused.</summary>
    public static Timeline ForReplay(PipelineDefinition pipeline)
    {
        const string NoRange = "is missing. replay needs start and end, such as \"2024-01-01T00:00:00Z\": "
            + "a range taken from the data would give away its first and last events.";
        const string NoTime =
            "is missing. A row in a file has no timestamp of its own, so name the field that holds the event's time.";
        if (pipeline.Start is null)
            throw new SettingException("start", NoRange);
        if (pipeline.End is null)
            throw new SettingException("end", NoRange);
        if (pipeline.Input.TimeFields.Count == 0)
            throw new SettingException("input.time", NoTime);

        var timeline = pipeline.TimelineFrom(pipeline.Start.Value);
        if (timeline.TickCount <= MostTicksDue)
            return timeline;

        throw new SettingException(
            "tick",
            Invariant($"gives {timeline.TickCount:N0} ticks from start to end, and replay's limit is {MostTicksDue:N0} ticks. ")
            + "Lengthen it, or shorten the range.");
    }

    /// <summary>Refuses a live run whose start lies so far back that it would never catch up.</summary>
    public static void RequireWithinReach(Timeline timeline, DateTime now)
    {
        var due = Math.Min(timeline.TickOf(now.Ticks), timeline.TickCount ?? long.MaxValue);
        if (due <= MostTicksDue)
            return;

        throw new SettingException(
            "start",
            Invariant($"leaves {due:N0} ticks due at once, and the limit is {MostTicksDue:N0}. ")
            + "Give a later start or a longer tick, or leave start out to begin now.");
    }
}
