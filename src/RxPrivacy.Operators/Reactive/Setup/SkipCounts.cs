namespace RxPrivacy.Reactive.Setup;

/// <summary>Counts skipped events by reason, for the operator. Safe to share between threads.</summary>
internal sealed class SkipCounts
{
    private readonly long[] _counts = new long[Enum.GetValues<SkipReason>().Length];
    private volatile Exception? _lastFailure;

    public Exception? LastFailure => _lastFailure;

    /// <summary>Returns false, which is what a reader says of a skipped event.</summary>
    public bool Skip(SkipReason reason, long count = 1)
    {
        Interlocked.Add(ref _counts[(int)reason], count);
        return false;
    }

    public void Fail(Exception failure)
    {
        _lastFailure = failure;
        Skip(SkipReason.SelectorThrew);
    }

    public Dictionary<SkipReason, long> Snapshot() =>
        Enum.GetValues<SkipReason>().Select(reason => (reason, Interlocked.Read(ref _counts[(int)reason]))).Where(pair => pair.Item2 > 0).ToDictionary();
}
