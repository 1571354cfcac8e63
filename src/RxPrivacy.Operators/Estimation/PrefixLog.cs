using RxPrivacy.Numerics;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>
/// Sums over any range of the latest rows, in constant time. The running sums restart every <c>keep</c> rows, so that
/// their precision does not wear out as the stream ages.
/// </summary>
internal sealed class PrefixLog : IPersistent
{
    private readonly RowLog<double> _sums;
    private readonly long _keep;

    public PrefixLog(int lanes, long keep)
        : this(new RowLog<double>(lanes, keep + 1), keep)
    {
    }

    private PrefixLog(RowLog<double> sums, long keep) => (_sums, _keep) = (sums, keep);

    public long End => _sums.End;

    public void Append(ReadOnlySpan<double> row)
    {
        var index = _sums.End;
        var sum = _sums.Append();
        row.CopyTo(sum);
        if (index % _keep != 0)
            Lanes.Add(sum, _sums[index - 1]);
    }

    /// <summary>For each range, adds that many rows up to and not including <paramref name="to"/>, times its factor. Rows before the first count as zeros.</summary>
    public void AddRanges(Span<double> into, long to, params ReadOnlySpan<(long Rows, double Factor)> ranges)
    {
        // The two sums that ranges have in common are each added once.
        var (restart, ofLast, ofRestart) = ((to - 1) / _keep * _keep, 0.0, 0.0);
        foreach (var (rows, factor) in ranges)
        {
            var from = Math.Max(to - rows, 0);
            if (from >= to)
                continue;

            ofLast += factor;
            ofRestart += from < restart ? factor : 0;
            if (from % _keep != 0)
                Lanes.Add(into, _sums[from - 1], -factor);
        }

        if (ofLast != 0)
            Lanes.Add(into, _sums[to - 1], ofLast);
        if (ofRestart != 0)
            Lanes.Add(into, _sums[restart - 1], ofRestart);
    }

    public PrefixLog Snapshot() => new(_sums.Snapshot(), _keep);

    public void Persist(Archive archive) => _sums.Persist(archive);
}
