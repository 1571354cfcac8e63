using System.Runtime.InteropServices;
using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// The sums of keys or groups that nobody listed. The keys selected in one tick form a cohort, with a counter of its own.
/// <para>Guarantees: no key is in two cohorts. A cohort's counter starts a fixed number of ticks back and draws noise for each.
/// So a key's error depends on when it was selected, which is public, and not on when it first occurred.</para>
/// <para>The caller must: under a cap, note an event only while its tick is the next to close.</para>
/// </summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="selection">The test.</param>
/// <param name="cohorts">Starts the counters, on what the test leaves of the allowance.</param>
/// <param name="totals">For a total that starts again, the ticks of each.</param>
/// <param name="noise">For the test.</param>
internal sealed class SelectedSums(
    PipelineSpec pipeline, SelectionPlan selection, RowCounters cohorts, Periods? totals, NoiseSource noise) : CellSums
{
    private readonly OpenKeys _open = new(hasLanes: selection.LanesPerKey > 1);
    private readonly List<(string Key, KeyTick Events)> _unselected = [];
    private readonly KeySelector _selector = new(selection, noise);
    private readonly List<Cohort> _cohorts = [];
    private readonly KeyPlaces _places = new();
    private readonly int _lanesPerKey = selection.LanesPerKey;

    private long _steps;

    // Format 1 counted a user once in each period. Its epochs must end in that way: a user under two names would count twice.
    private bool _countsPeriods;

    public override void Note(long tick, ItemId user, string key)
    {
        ref var events = ref _open.Edit(tick, key);
        events.Events++;
        if (events.Events == 1)
            events.Place = _places.PlaceOf(key);

        // A key that is selected is never tested again, so its users do not matter.
        if (pipeline.MaxEventsPerUser is not null && events.Place is null)
            events.AddUser(NameOf(user, tick));
    }

    public override void Add(long tick, Cell cell, int lane, long amount) =>
        _open.Edit(tick, cell.Key!).Add((cell.Bin * cohorts.LanesPerCell) + lane, amount);

    public override void Close(long tick)
    {
        _steps++;
        foreach (var (key, events) in _open.Take(tick))
        {
            if ((events.Place ?? _places.PlaceOf(key)) is { } place)
                Enter(place, events);
            else
                _unselected.Add((key, events));
        }

        _selector.Observe(CollectionsMarshal.AsSpan(_unselected), _steps);
        _unselected.Clear();
        foreach (var cohort in _cohorts)
            cohort.Step(tick);

        var selected = _selector.Select(_steps);
        _countsPeriods &= IsWithinEpoch();
        if (totals?.EndsWith(tick) == true)
            _selector.ForgetSums();

        // The limits come before the new keys take their memory, which might not be there.
        var keyCount = (long)_places.Count + selected.Count;
        var lanes = keyCount * _lanesPerKey;
        Limits.Enforce(keyCount, Limits.Keys, "selected keys");
        Limits.Enforce(lanes, Limits.Lanes, "selected groups × bins");
        Limits.Enforce(lanes * Math.Min(cohorts.Remembered, _steps), Limits.Cells, "selected keys × ticks remembered");
        if (selected.Count == 0)
            return;

        var newest = Begin([.. selected.Keys]);
        MeasureHistory(newest, selected.Values, tick);
        _places.SortIn(newest.Keys);
    }

    public override Measured Latest() =>
        new Measured.Selected([.. _cohorts.Select(cohort => cohort.Counter.Latest())], _places.Sorted);

    public override void Persist(Archive archive)
    {
        archive.Value(ref _steps);
        archive.Each([_open, _selector]);
        var count = archive.Count(_cohorts.Count);
        for (var i = 0; i < count; i++)
        {
            List<string> keys = archive.IsLoading ? [] : [.. _cohorts[i].Keys];
            archive.List(keys, archive.Text);
            var cohort = archive.IsLoading ? Begin([.. keys]) : _cohorts[i];
            cohort.Counter.Persist(archive.Within("cohorts").Within(i));
        }

        var isFormat1 = archive.IsLoading && selection.WasSavedInFormat1;
        _countsPeriods = isFormat1 ? IsWithinEpoch() : archive.Pass(_countsPeriods);
        if (archive.IsLoading)
            _places.SortIn([.. _cohorts.SelectMany(cohort => cohort.Keys).Order(StringComparer.Ordinal)]);
    }

    private bool IsWithinEpoch() => _steps % selection.Spans[^1] != 0;

    // Two users who share these 64 bits count as one, which only makes a key harder to select.
    private ulong NameOf(ItemId user, long tick) =>
        _countsPeriods ? user.Low + RandomBits.Scramble((ulong)(tick / pipeline.CapPeriodTicks)) : user.Low;

    private void Enter(KeyPlace place, in KeyTick events)
    {
        var row = _cohorts[place.Cohort].Row;
        foreach (var (lane, sum) in events.Sums)
            row[(place.Index * _lanesPerKey) + lane] = sum;
    }

    private Cohort Begin(string[] keys)
    {
        foreach (var (index, key) in keys.Index())
            _places.Add(new(key, _cohorts.Count, index));

        var lanes = keys.Length * _lanesPerKey;
        _cohorts.Add(new Cohort(keys, cohorts.Start(lanes / cohorts.LanesPerCell), new Int128[lanes]));
        return _cohorts[^1];
    }

    // Every step of the history is measured, whether or not the keys had occurred by then.
    private void MeasureHistory(Cohort cohort, IEnumerable<List<PastSum>> histories, long tick)
    {
        var entries = histories.SelectMany((history, index) => history.Select(past => (Index: index, Past: past)));
        var byStep = entries.ToLookup(entry => entry.Past.Step);
        for (var step = Math.Max(1, _steps - selection.History + 1); step <= _steps; step++)
        {
            foreach (var (index, past) in byStep[step])
                cohort.Row[(index * _lanesPerKey) + past.Lane] = past.Sum;

            cohort.Step(tick - (_steps - step));
        }
    }

    /// <param name="Keys">Its keys, in the order of their lanes.</param>
    /// <param name="Counter">Measures them.</param>
    /// <param name="Row">Their exact sums in the tick that is closing.</param>
    private sealed record Cohort(string[] Keys, RowCounter Counter, Int128[] Row)
    {
        public void Step(long tick)
        {
            Counter.Step(tick, Row);
            Array.Clear(Row);
        }
    }
}
