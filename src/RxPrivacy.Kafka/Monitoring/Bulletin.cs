using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Kafka.Pipeline;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>Tells the operator what noise would hide: that events are being passed over, or that none has come.</summary>
internal sealed class Bulletin(PipelineContext context)
{
    private const long IntervalMilliseconds = 60_000;
    private const long FirstAfterMilliseconds = 5_000;

    private long _nextReport = Environment.TickCount64 + FirstAfterMilliseconds;
    private long _reported;
    private bool _explained;

    public static void Summarize(PipelineContext context)
    {
        var counters = context.Counters;
        if (counters.RecordsRead > 0)
            context.Logger.Totals(counters.RecordsRead, counters.EventsAccepted, counters.TicksPublished);

        ReportRejections(context);
    }

    public void ReportRejectionsNowAndThen()
    {
        if (Environment.TickCount64 < _nextReport)
            return;

        var total = context.Counters.Rejections.All.Sum(rejection => rejection.Count);
        _nextReport = Environment.TickCount64 + (total == 0 ? FirstAfterMilliseconds : IntervalMilliseconds);
        if (total > _reported)
            ReportRejections(context);

        _reported = total;
    }

    /// <summary>Call it once the input has been read up to a fence.</summary>
    public void ExplainSilenceOnce(Func<string?> explain)
    {
        if (_explained)
            return;

        _explained = true;
        var counters = context.Counters;
        var likeliest = counters.Rejections.All.Where(rejection => rejection.Cause.RejectsEvent()).OrderByDescending(rejection => rejection.Count).Take(1).ToList();
        var reason = counters.RecordsRead == 0
            ? $"No record has come from {string.Join(", ", context.Inputs)} since this worker started. Check kafka.input, and that producers write there."
            : explain()
                ?? (counters.EventsAccepted == 0 && likeliest is [var most] ? $"No event has counted yet. The commonest cause: {most.Cause.Describe()}." : null);
        if (reason is not null)
            context.Logger.Silence(reason);
    }

    private static void ReportRejections(PipelineContext context)
    {
        foreach (var rejection in context.Counters.Rejections.All)
            context.Logger.PassedOver(rejection.Count, rejection.Cause.Label(), (rejection.Field is { } field ? $"{field} is " : "") + rejection.Cause.Describe());
    }
}
