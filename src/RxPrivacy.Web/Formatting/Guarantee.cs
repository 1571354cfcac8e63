using RxPrivacy.Definitions.Settings;
using RxPrivacy.Specs;

namespace RxPrivacy.Web.Formatting;

/// <summary>Puts a pipeline's privacy guarantee into words.</summary>
internal static class Guarantee
{
    /// <summary>What is protected, in a sentence.</summary>
    public static string Describe(PipelineSpec spec)
    {
        if (spec.MaxEventsPerUser is not { } cap)
            return "Protected: each single event.";

        var span = spec.CapPeriod is { } period ? $"in each period of {Durations.Format(period)}" : "for ever";
        return $"Protected: all of a user's events {span}, of which the first {Readable.Count(cap, "event")} count.";
    }
}
