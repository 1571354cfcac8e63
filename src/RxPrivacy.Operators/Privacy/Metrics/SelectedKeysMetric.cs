using RxPrivacy.Guards;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Readouts;
using RxPrivacy.Releases;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A histogram over keys that nobody listed. The keys selected in one tick form a cohort, whose counter starts a fixed
/// number of ticks back and draws noise for every one of them. So a key's error depends on when it was selected, which
/// is public, and not on when it first occurred.
/// </summary>
internal sealed class SelectedKeysMetric(MetricPlan plan, SelectionPlan selection, NoiseSource noise) : Metric
{
    private readonly OpenTicks<Table<string, KeyTick>> _open = new(_ => Table.ByText("keys in one tick", () => new KeyTick()));
    private readonly KeySelector _selector = new(selection, noise);
    private readonly List<Cohort> _cohorts = [];
    private readonly Dictionary<string, KeyPlace> _places = [];
    private readonly long _remembered = plan.Counter.Remembered;

    // Replaced, never changed, because releases refer to it.
    private KeyPlace[] _sorted = [];
    private long _steps;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (offer.Payload is not string { Length: <= Limits.KeyLength } key || !double.IsFinite(offer.Value))
            return;

        var events = _open[tick].Edit(key) ??= new KeyTick();
        events.Sum += plan.Grid.ToUnits(offer.Value);
        events.Events++;

        // Should two units share these 64 bits, they count as one, which can only make a key harder to select.
        if (plan.Pipeline.MaxEventsPerUser is not null)
            events.Units.Add(user.Low + RandomBits.Scramble((ulong)(tick / plan.Pipeline.CapPeriodTicks)));
    }

    public override MetricRelease Close(long tick)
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
        var keys = _places.Count + selected.Count;
        Limits.Enforce(keys, Limits.Keys, "selected keys");
        Limits.Enforce(keys * Math.Min(_remembered, _steps), Limits.Cells, "selected keys × ticks remembered");
        if (selected.Count > 0)
            Admit(selected);

        return Readout.Of(plan, [.. _cohorts.Select(cohort => (cohort.Counter, cohort.Keys.Length))], _sorted);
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
            (archive.IsLoading ? Begin([.. keys]) : _cohorts[i]).Counter.Persist(archive.Within("cohorts").Within(i));
        }

        if (archive.IsLoading)
            _sorted = [.. _places.Values.OrderBy(place => place.Key, StringComparer.Ordinal)];
    }

    private void Admit(SortedDictionary<string, List<(long Step, Int128 Sum)>> selected)
    {
        var cohort = Begin([.. selected.Keys]);
        var sums = selected.Values.SelectMany((history, lane) => history.Select(entry => (entry.Step, Lane: lane, entry.Sum))).ToLookup(entry => entry.Step);
        for (var step = Math.Max(1, _steps - selection.History + 1); step <= _steps; step++)
        {
            foreach (var (_, lane, sum) in sums[step])
                cohort.Row[lane] = sum;

            cohort.Step();
        }

        var (merged, old, fresh) = (new KeyPlace[_places.Count], 0, 0);
        for (var i = 0; i < merged.Length; i++)
        {
            var takesOld = fresh == cohort.Keys.Length || (old < _sorted.Length && string.CompareOrdinal(_sorted[old].Key, cohort.Keys[fresh]) < 0);
            merged[i] = takesOld ? _sorted[old++] : _places[cohort.Keys[fresh++]];
        }

        _sorted = merged;
    }

    private Cohort Begin(string[] keys)
    {
        foreach (var (lane, key) in keys.Index())
            _places[key] = new KeyPlace(key, _cohorts.Count, lane);

        _cohorts.Add(new Cohort(keys, plan.Counter.Start(keys.Length, noise), new Int128[keys.Length]));
        return _cohorts[^1];
    }

    private sealed record Cohort(string[] Keys, Counter Counter, Int128[] Row)
    {
        public void Step()
        {
            Counter.Step(Row);
            Array.Clear(Row);
        }
    }
}
