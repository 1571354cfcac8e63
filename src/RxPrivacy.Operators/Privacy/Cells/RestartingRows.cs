using RxPrivacy.Calendars;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// Measures a total that starts again, with a new counter for each day, week, month or year.
/// <para>Guarantees: each tick goes to one counter alone, so together they spend what one does.</para>
/// <para>The caller must: start counters that all have the same terms.</para>
/// </summary>
internal sealed class RestartingRows(Periods totals, Func<RowCounter> start) : RowCounter
{
    private const long NoTotal = -1;

    private RowCounter _counter = start();
    private long _total = NoTotal;

    public override void Step(long tick, ReadOnlySpan<Int128> row)
    {
        var total = totals.NumberOf(tick);
        if (total != _total && _total != NoTotal)
            _counter = start();

        _total = total;
        _counter.Step(tick, row);
    }

    public override Measured Latest() => _counter.Latest();

    public override void Persist(Archive archive)
    {
        archive.Value(ref _total);
        _counter.Persist(archive);
    }
}
