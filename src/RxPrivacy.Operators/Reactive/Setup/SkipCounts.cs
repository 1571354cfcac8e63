namespace RxPrivacy.Reactive.Setup;

/// <summary>Counts skipped events by reason, for whoever runs the pipeline. Safe to share between threads.</summary>
internal sealed class SkipCounts : ISkipLog
{
    private readonly long[] _counts = new long[Enum.GetValues<SkipReason>().Length];
    private volatile Exception? _lastFailure;

    public Exception? LastFailure => _lastFailure;

    public bool Skip(SkipReason reason)
    {
        Add(reason, count: 1);
        return false;
    }

    public void Add(SkipReason reason, long count) => Interlocked.Add(ref _counts[(int)reason], count);

    /// <summary>Counts an event on which a selector threw, and keeps the exception.</summary>
    public void Fail(Exception failure)
    {
        _lastFailure = failure;
        Skip(SkipReason.SelectorThrew);
    }

    /// <summary>The counts so far, of the reasons that have occurred.</summary>
    public Dictionary<SkipReason, long> Snapshot()
    {
        Dictionary<SkipReason, long> counts = [];
        foreach (var reason in Enum.GetValues<SkipReason>())
        {
            var count = Interlocked.Read(ref _counts[(int)reason]);
            if (count > 0)
                counts[reason] = count;
        }

        return counts;
    }
}
