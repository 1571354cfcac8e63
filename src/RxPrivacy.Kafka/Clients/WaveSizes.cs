namespace RxPrivacy.Kafka.Clients;

/// <summary>
/// How many bytes to send to each topic at once. It is learnt from refusals, since a topic's limit applies after compression,
/// can change, and may not be readable.
/// </summary>
internal sealed class WaveSizes
{
    // Half of Kafka's usual limit, and few enough records that the client puts a partition's into one batch.
    private const int MostBytes = 512 << 10;
    private const int SuccessesBeforeGrowing = 256;

    private readonly Dictionary<string, (int Bytes, int Successes)> _shrunk = [];

    public int BytesFor(string topic) => _shrunk.TryGetValue(topic, out var size) ? size.Bytes : MostBytes;

    public void Shrink(string topic, int refusedBytes) => _shrunk[topic] = (Math.Max(1, refusedBytes / 2), Successes: 0);

    /// <summary>Now and then this tries more again, in case the limit has been raised.</summary>
    public void NoteSuccess(string topic)
    {
        if (!_shrunk.TryGetValue(topic, out var size))
            return;

        var mayGrow = size.Successes == SuccessesBeforeGrowing;
        _shrunk[topic] = mayGrow ? (Math.Min(MostBytes, size.Bytes * 2), 0) : (size.Bytes, size.Successes + 1);
    }
}
