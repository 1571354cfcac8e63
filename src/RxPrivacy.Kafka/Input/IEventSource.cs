namespace RxPrivacy.Kafka.Input;

/// <summary>Where a releaser's events come from: the input topics themselves, or the batches of a cluster's readers.</summary>
internal interface IEventSource : IDisposable
{
    /// <summary>Hands over a few thousand events at most, and moves the input's cursors past them.</summary>
    /// <returns>Whether any input was read.</returns>
    bool Read(IEventSink sink, int waitMilliseconds);

    /// <summary>Why some metric has had no event, if that is so and the source can tell.</summary>
    string? ExplainSilence();
}
