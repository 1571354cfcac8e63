using System.Collections.Concurrent;

namespace RxPrivacy.Definitions.Rejections;

/// <summary>How often one cause has struck.</summary>
/// <param name="Cause">The cause.</param>
/// <param name="Field">The field, for a cause that leaves the rest of the event usable.</param>
/// <param name="Count">The number of events.</param>
/// <param name="File">The file of the first, if it came from one.</param>
/// <param name="Line">Its line.</param>
internal readonly record struct Rejection(RejectionCause Cause, string? Field, long Count, string? File, long Line);

/// <summary>
/// Counts what was passed over. These are exact facts about the data, for the operator alone.
/// One thread adds, and any thread may read.
/// </summary>
internal sealed class RejectionCounts
{
    private readonly ConcurrentDictionary<(RejectionCause Cause, string? Field), Tally> _tallies = new();

    // The tally that each cause last used, which is nearly always the next one too.
    private readonly Tally?[] _latest = new Tally?[Enum.GetValues<RejectionCause>().Length];

    /// <summary>The file being read, if any.</summary>
    public string? File { get; set; }

    /// <summary>The line on which the row being read starts.</summary>
    public long Line { get; set; }

    /// <summary>Every cause that has struck, in the order of <see cref="RejectionCause"/>.</summary>
    public IEnumerable<Rejection> All =>
        from pair in _tallies
        orderby pair.Key.Cause, pair.Value.Line
        select new Rejection(pair.Key.Cause, pair.Key.Field, Volatile.Read(ref pair.Value.Count), pair.Value.File, pair.Value.Line);

    public long this[RejectionCause cause] => All.Where(rejection => rejection.Cause == cause).Sum(rejection => rejection.Count);

    public void Add(RejectionCause cause, string? field = null)
    {
        if (_latest[(int)cause] is not { } tally || !ReferenceEquals(tally.Field, field))
            _latest[(int)cause] = tally = _tallies.GetOrAdd((cause, field), static (key, counts) => new Tally(key.Field, counts.File, counts.Line), this);

        Volatile.Write(ref tally.Count, tally.Count + 1);
    }

    private sealed record Tally(string? Field, string? File, long Line)
    {
        public long Count;
    }
}
