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

    private PrefixLog(RowLog<double> sums, long keep)
    {
        _sums = sums;
        _keep = keep;
    }

    /// <summary>How many rows were ever added.</summary>
    public long End => _sums.End;

    public void Append(ReadOnlySpan<double> row)
    {
        var index = _sums.End;
        var sum = _sums.Append();
        row.CopyTo(sum);
        if (index % _keep != 0)
            Lanes.Add(sum, _sums[index - 1]);
    }

    /// <summary>
    /// For each range, adds that many rows up to and not including <paramref name="to"/>, times its factor. Rows before the
    /// first count as zeros.
    /// </summary>
    public void AddRanges(Span<double> into, long to, params ReadOnlySpan<(long Rows, double Factor)> ranges)
    {
        // A range is the last running sum less the one before its first row. If it crosses the latest restart, it also
        // takes the sum that ended there. Ranges have those two sums in common, so each is added once.
        var restart = (to - 1) / _keep * _keep;
        var ofLast = 0.0;
        var ofRestart = 0.0;
        foreach (var (rows, factor) in ranges)
        {
            var from = Math.Max(to - rows, 0);
            if (from >= to)
                continue;

            ofLast += factor;
            if (from < restart)
                ofRestart += factor;
            if (from % _keep != 0)
                Lanes.Add(into, _sums[from - 1], -factor);
        }

        if (ofLast != 0)
            Lanes.Add(into, _sums[to - 1], ofLast);
        if (ofRestart != 0)
            Lanes.Add(into, _sums[restart - 1], ofRestart);
    }

    /// <summary>The log as it is now, for reading from any thread.</summary>
    public PrefixLog Snapshot() => new(_sums.Snapshot(), _keep);

    public void Persist(Archive archive) => _sums.Persist(archive);
}
