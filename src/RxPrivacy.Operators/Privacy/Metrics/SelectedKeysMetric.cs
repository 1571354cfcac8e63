using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A histogram over keys that nobody listed. The keys selected in one tick form a cohort, with a counter of its own.
/// <para>Guarantees: an event adds one bounded integer to one key, and no key is in two cohorts. A cohort's counter starts a
/// fixed number of ticks back and draws noise for each. So a key's error depends on when it was selected, which is public, and
/// not on when it first occurred.</para>
/// <para>The caller must: give the selection and the plan of these terms.</para>
/// </summary>
internal sealed class SelectedKeysMetric(MetricTerms terms, SelectionPlan selection, ICounterPlan plan, NoiseSource noise)
    : Metric
{
    private readonly OpenTicks<Table<string, KeyTick>> _open = new(_ => Table.ByText("keys in one tick", () => new KeyTick()));
    private readonly KeySelector _selector = new(selection, noise);
    private readonly List<Cohort> _cohorts = [];
    private readonly Dictionary<string, KeyPlace> _places = [];
    private readonly long _remembered = plan.Remembered;

    // Replaced, never changed, because releases refer to it.
    private KeyPlace[] _sorted = [];
    private long _steps;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (offer.Payload is not string { Length: <= Limits.KeyLength } key || !double.IsFinite(offer.Value))
            return;

        var events = _open[tick].Edit(key) ??= new KeyTick();
        events.Sum += terms.Grid.ToUnits(offer.Value);
        events.Events++;
        if (terms.Pipeline.MaxEventsPerUser is not null)
            events.Units.Add(UnitOf(user, tick));
    }

    public override Measured Close(long tick)
    {
        _steps++;
        foreach (var (key, events) in _open.Take(tick)?.Entries ?? [])
        {
            if (_places.TryGetValue(key, out var place))
                _cohorts[place.Cohort].Row[place.Lane] = events.Sum;
            else
                _selector.Observe(key, events, _steps);
        }

        foreach (var cohort in _cohorts)
            cohort.Step();

        // The limits come before the new keys take their memory, which might not be there.
        var selected = _selector.Select(_steps);
        var keyCount = _places.Count + selected.Count;
        Limits.Enforce(keyCount, Limits.Keys, "selected keys");
        Limits.Enforce(keyCount * Math.Min(_remembered, _steps), Limits.Cells, "selected keys × ticks remembered");
        if (selected.Count > 0)
        {
            var cohort = Begin([.. selected.Keys]);
            MeasureHistory(cohort, selected.Values);
            _sorted = MergeSorted(cohort.Keys);
        }

        return new Measured.SelectedKeys([.. _cohorts.Select(cohort => cohort.Counter.Estimate)], _sorted);
    }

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

        if (archive.IsLoading)
            _sorted = [.. _places.Values.OrderBy(place => place.Key, StringComparer.Ordinal)];
    }

    // A user in one period of the cap. Two units that share these 64 bits count as one, which only makes a key harder to select.
    private ulong UnitOf(ItemId user, long tick)
    {
        var period = tick / terms.Pipeline.CapPeriodTicks;
        return user.Low + RandomBits.Scramble((ulong)period);
    }

    private Cohort Begin(string[] keys)
    {
        foreach (var (lane, key) in keys.Index())
            _places[key] = new KeyPlace(key, _cohorts.Count, lane);

        var counter = terms.Sums.Start(plan, keys.Length, noise);
        _cohorts.Add(new Cohort(keys, counter, new Int128[keys.Length]));
        return _cohorts[^1];
    }

    // Every step of the history is measured, whether or not the keys had occurred by then.
    private void MeasureHistory(Cohort cohort, IEnumerable<List<(long Step, Int128 Sum)>> histories)
    {
        var entries = histories.SelectMany((history, lane) => history.Select(entry => (entry.Step, Lane: lane, entry.Sum)));
        var byStep = entries.ToLookup(entry => entry.Step);
        for (var step = Math.Max(1, _steps - selection.History + 1); step <= _steps; step++)
        {
            foreach (var entry in byStep[step])
                cohort.Row[entry.Lane] = entry.Sum;

            cohort.Step();
        }
    }

    // The old keys and the new are each in order already.
    private KeyPlace[] MergeSorted(string[] newKeys)
    {
        var merged = new KeyPlace[_sorted.Length + newKeys.Length];
        var oldTaken = 0;
        var filled = 0;
        foreach (var key in newKeys)
        {
            while (oldTaken < _sorted.Length && string.CompareOrdinal(_sorted[oldTaken].Key, key) < 0)
                merged[filled++] = _sorted[oldTaken++];

            merged[filled++] = _places[key];
        }

        _sorted.AsSpan(oldTaken).CopyTo(merged.AsSpan(filled));
        return merged;
    }

    /// <param name="Keys">Its keys, by lane.</param>
    /// <param name="Counter">Measures them.</param>
    /// <param name="Row">Their exact sums in the tick that is closing.</param>
    private sealed record Cohort(string[] Keys, Counter Counter, Int128[] Row)
    {
        public void Step()
        {
            Counter.Step(Row);
            Array.Clear(Row);
        }
    }
}
