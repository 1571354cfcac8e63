using Microsoft.Extensions.Logging;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>Everything that a pipeline logs. No message takes a field's value or a credential.</summary>
internal static partial class Log
{
    [LoggerMessage(1, LogLevel.Information, "Pipeline {Pipeline} is running. Its next tick ends at {Time}.")]
    public static partial void Started(this ILogger logger, string pipeline, string time);

    [LoggerMessage(2, LogLevel.Information, "Pipeline {Pipeline} has reached its end.")]
    public static partial void Finished(this ILogger logger, string pipeline);

    [LoggerMessage(3, LogLevel.Information,
        "Read {Records} records, took {Events} events and published {Ticks} ticks. These counts are exact, and not private.")]
    public static partial void Totals(this ILogger logger, long records, long events, long ticks);

    [LoggerMessage(4, LogLevel.Warning, "Passed over {Count} so far, as {Cause}: {Meaning}.")]
    public static partial void PassedOver(this ILogger logger, long count, string cause, string meaning);

    [LoggerMessage(5, LogLevel.Warning, "{Reason}")]
    public static partial void Silence(this ILogger logger, string reason);

    [LoggerMessage(6, LogLevel.Error,
        "Input was lost: retention deleted {Count} records from partition {Partition} of {Topic} "
        + "(offsets {First} to {Last}) before they were read. Any tick that they belong to is too low.")]
    public static partial void InputLost(this ILogger logger, long count, string topic, int partition, long first, long last);

    [LoggerMessage(7, LogLevel.Warning, "Waiting for {What}: {Reason}.")]
    public static partial void Waiting(this ILogger logger, string what, string reason);

    [LoggerMessage(8, LogLevel.Information, "The wait is over.")]
    public static partial void Resumed(this ILogger logger);

    [LoggerMessage(9, LogLevel.Warning, "Kafka: {Reason}")]
    public static partial void KafkaTrouble(this ILogger logger, string reason);

    [LoggerMessage(10, LogLevel.Debug, "Kafka: {Detail}")]
    public static partial void KafkaDetail(this ILogger logger, string detail);

    [LoggerMessage(11, LogLevel.Warning, "kafka.client.{Setting} has no effect: the pipeline depends on its own value.")]
    public static partial void SettingOverruled(this ILogger logger, string setting);

    [LoggerMessage(12, LogLevel.Warning, "{Warning}")]
    public static partial void SettingWarning(this ILogger logger, string warning);

    [LoggerMessage(13, LogLevel.Warning, "The state was dropped, and the pipeline skips ahead to {Time}. {Reason}")]
    public static partial void SkippingAhead(this ILogger logger, string time, string reason);

    [LoggerMessage(14, LogLevel.Warning,
        "end was {End} and is now later. Events after it that the worker had already seen stay passed over.")]
    public static partial void EndMoved(this ILogger logger, string end);

    [LoggerMessage(15, LogLevel.Information, "This reader now has {Count} partitions: {Partitions}.")]
    public static partial void Assigned(this ILogger logger, int count, string partitions);

    [LoggerMessage(16, LogLevel.Warning,
        "The releaser is missing batches for partition {Partition} of {Topic}, which is read again from offset {Offset}.")]
    public static partial void Rewinding(this ILogger logger, string topic, int partition, long offset);

    [LoggerMessage(17, LogLevel.Warning,
        "Partition {Partition} of {Topic} no longer holds the next batch. The readers will send its events again.")]
    public static partial void BatchesLost(this ILogger logger, string topic, int partition);

    [LoggerMessage(18, LogLevel.Error,
        "{Count} batches on {Topic} have been refused: they are damaged, are left from an earlier input, "
        + "or come from a reader with other settings or of another version.")]
    public static partial void BatchesRefused(this ILogger logger, long count, string topic);

    [LoggerMessage(19, LogLevel.Warning, "{Finding}")]
    public static partial void TopicWarning(this ILogger logger, string finding);

    [LoggerMessage(20, LogLevel.Warning, "{Obstacle} This run commits no offsets, so lag monitors will not see it.")]
    public static partial void NoGroup(this ILogger logger, string obstacle);

    [LoggerMessage(21, LogLevel.Warning, "{Ledger} had lost claims. The state is trusted, and goes on from {Time}.")]
    public static partial void StateTrusted(this ILogger logger, string ledger, string time);

    [LoggerMessage(22, LogLevel.Warning, "The state is kept, and goes on with the input as it now is. {Reason}")]
    public static partial void MovedToNewInput(this ILogger logger, string reason);

    [LoggerMessage(23, LogLevel.Warning,
        "A batch of {Bytes} bytes is over the size limit of {Topic} (max.message.bytes). Its events go again in smaller ones.")]
    public static partial void BatchTooLarge(this ILogger logger, int bytes, string topic);

    [LoggerMessage(24, LogLevel.Warning, "Remarked on {Count} so far, as {Sign}: {Meaning}.")]
    public static partial void Remarked(this ILogger logger, long count, string sign, string meaning);

    [LoggerMessage(25, LogLevel.Warning, "The metric {Change}")]
    public static partial void MetricChanged(this ILogger logger, string change);

    [LoggerMessage(26, LogLevel.Information, "Another worker runs the pipeline {Pipeline}. This one is waiting, as a standby.")]
    public static partial void StandingBy(this ILogger logger, string pipeline);

    [LoggerMessage(27, LogLevel.Warning, "This worker no longer holds the state, and waits to hold it again: {Reason}.")]
    public static partial void HoldLost(this ILogger logger, string reason);

    [LoggerMessage(28, LogLevel.Warning, "Another worker is at work, so --skip-ahead and --trust-state have lapsed in this one.")]
    public static partial void OptionsLapsed(this ILogger logger);
}
