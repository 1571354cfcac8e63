using System.Collections.Concurrent;

namespace RxPrivacy.Definitions.Rejections;

/// <summary>
/// Counts what was passed over or remarked on. These are exact facts about the data: only whoever runs the pipeline may
/// see them. One thread adds, and any thread may read.
/// </summary>
internal sealed class RejectionCounts
{
    private readonly ConcurrentDictionary<(RejectionCause Cause, string? Field), Tally> _tallies = new();
    private readonly ConcurrentDictionary<(RemarkKind Kind, string Field, string Setting), Remark> _remarks = new();

    // The tally that each cause last used, which is nearly always the next one too.
    private readonly Tally?[] _latest = new Tally?[Enum.GetValues<RejectionCause>().Length];

    /// <summary>The file being read, if any.</summary>
    public string? File { get; set; }

    /// <summary>The line on which the row being read starts.</summary>
    public long Line { get; set; }

    /// <summary>Every cause that has struck, in the order of <see cref="RejectionCause"/>.</summary>
    public IEnumerable<Rejection> All => _tallies
        .Select(pair => pair.Value.Snapshot())
        .OrderBy(rejection => rejection.Cause)
        .ThenBy(rejection => rejection.Line);

    /// <summary>Every remark that has been made, in the order of <see cref="RemarkKind"/>.</summary>
    public IEnumerable<Remark> Remarks => _remarks.Values
        .Where(remark => remark.Count > 0)
        .OrderBy(remark => remark.Kind)
        .ThenBy(remark => remark.Meaning, StringComparer.Ordinal);

    /// <summary>How often a cause has struck, in all fields together.</summary>
    public long this[RejectionCause cause] => All.Where(rejection => rejection.Cause == cause).Sum(rejection => rejection.Count);

    public void Add(RejectionCause cause, string? field = null)
    {
        ref var tally = ref _latest[(int)cause];
        if (tally is null || tally.Field != field)
            tally = TallyOf(cause, field);

        tally.Increment();
    }

    /// <summary>The count of one sign of a misread, to be kept by whoever looks for that sign.</summary>
    public Remark Remark(RemarkKind kind, string field = "", string setting = "") =>
        _remarks.GetOrAdd((kind, field, setting), key => new(this, key.Kind, key.Field, key.Setting));

    private Tally TallyOf(RejectionCause cause, string? field)
    {
        if (!_tallies.TryGetValue((cause, field), out var tally))
        {
            tally = new(cause, field, File, Line);
            _tallies[(cause, field)] = tally;
        }

        return tally;
    }

    private sealed class Tally(RejectionCause cause, string? fieldName, string? firstFile, long firstLine)
    {
        private long _count;

        public string? Field => fieldName;

        public void Increment() => Volatile.Write(ref _count, _count + 1);

        public Rejection Snapshot() => new(cause, fieldName, Volatile.Read(ref _count), firstFile, firstLine);
    }
}
