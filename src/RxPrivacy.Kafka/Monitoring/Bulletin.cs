using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>
/// Tells the operator what noise would hide: that events are being passed over or may be misread, or that none has come.
/// </summary>
internal sealed class Bulletin(PipelineCounters counters, IReadOnlyList<string> inputs, ILogger logger)
{
    private const long IntervalMilliseconds = 60_000;
    private const long FirstAfterMilliseconds = 5_000;

    private long _nextReport = Environment.TickCount64 + FirstAfterMilliseconds;
    private long _rejectionsReported;
    private bool _hasExplained;

    /// <summary>Logs the totals of a run that is over.</summary>
    public void Summarize()
    {
        if (counters.RecordsRead > 0)
            logger.Totals(counters.RecordsRead, counters.EventsAccepted, counters.TicksPublished);

        ReportRejections();
    }

    /// <summary>Logs the first rejections within seconds, and further ones at most once a minute.</summary>
    public void ReportRejectionsNowAndThen()
    {
        if (Environment.TickCount64 < _nextReport)
            return;

        var total = counters.Rejections.All.Sum(rejection => rejection.Count);
        total += counters.Rejections.Remarks.Sum(remark => remark.Count);
        _nextReport = Environment.TickCount64 + (total == 0 ? FirstAfterMilliseconds : IntervalMilliseconds);
        if (total > _rejectionsReported)
            ReportRejections();

        _rejectionsReported = total;
    }

    /// <summary>Logs why nothing counts, if that is so. Call it once reading has caught up with the input.</summary>
    /// <param name="askDecoder">Says why some metric has had no event, or gives null.</param>
    public void ExplainSilenceOnce(Func<string?> askDecoder)
    {
        if (_hasExplained)
            return;

        _hasExplained = true;
        if (ReasonForSilence(askDecoder) is { } reason)
            logger.Silence(reason);
    }

    private string? ReasonForSilence(Func<string?> askDecoder)
    {
        if (counters.RecordsRead == 0)
        {
            return $"No record has come from {string.Join(", ", inputs)} since this worker started. "
                + "Check kafka.input, and that producers write there.";
        }

        if (askDecoder() is { } reason)
            return reason;

        var ofWholeEvents = counters.Rejections.All.Where(rejection => rejection.Cause.RejectsEvent()).ToList();
        if (counters.EventsAccepted > 0 || ofWholeEvents.Count == 0)
            return null;

        var commonest = ofWholeEvents.OrderByDescending(rejection => rejection.Count).First();
        return $"No event has counted yet. The commonest cause: {commonest.Cause.Describe()}.";
    }

    private void ReportRejections()
    {
        foreach (var rejection in counters.Rejections.All)
            logger.PassedOver(rejection.Count, rejection.Cause.Label(), rejection.Meaning);

        foreach (var remark in counters.Rejections.Remarks)
            logger.Remarked(remark.Count, remark.Label, remark.Meaning);
    }
}
