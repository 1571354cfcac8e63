using RxPrivacy.Calendars;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// Measures a total that starts again, with a new counter for each day, week, month or year.
/// <para>Guarantees: each tick goes to one counter alone, so together they spend what one does.</para>
/// <para>The caller must: start counters that all have the same terms.</para>
/// </summary>
internal sealed class RestartingRows(Periods totals, Func<Counter> start) : RowCounter
{
    private const long NoTotal = -1;

    private Counter _counter = start();
    private long _total = NoTotal;

    public override void Step(long tick, ReadOnlySpan<Int128> row)
    {
        var total = totals.NumberOf(tick);
        if (total != _total && _total != NoTotal)
        {
            var earlier = _counter;
            _counter = start();
            _counter.Succeed(earlier);
        }

        _total = total;
        _counter.Step(row);
    }

    public override Measured Latest() => new Measured.Sums(_counter.Estimate);

    public override void Persist(Archive archive)
    {
        archive.Value(ref _total);
        _counter.Persist(archive);
    }
}
