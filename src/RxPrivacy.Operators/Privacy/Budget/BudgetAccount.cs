using RxPrivacy.Engines;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>A subscription, as the ledger sees it.</summary>
internal interface ISuspendable
{
    /// <summary>Stops for good, and saves the engine if it can go on from there. Returns whether it did.</summary>
    bool StopAndSave(IStateStore store);

    /// <summary>Tells the observer that the sequence has ended.</summary>
    void Complete();
}

/// <summary>
/// A pipeline's account of its subscriptions: what each was charged, and the state from which it can go on.
/// Safe to share between threads.
/// </summary>
internal sealed class BudgetAccount
{
    private const string Section = "pipeline/";

    private readonly Lock _gate = new();
    private List<Entry> _entries = [];
    private byte[]? _key;
    private bool _isSuspended;

    public (string Name, Fraction Share)[] Charges
    {
        get
        {
            lock (_gate)
                return [.. _entries.Select(entry => (entry.Name, entry.Share))];
        }
    }

    public Fraction Spent => Charges.Aggregate(default(Fraction), (sum, charge) => sum + charge.Share);

    /// <summary>Charges a new measurement, or takes up a restored one of the same name, which is paid for already.</summary>
    public TSession Open<TSession>(PipelineSpec pipeline, MetricSpec metric, long firstTick, UnsafeNoise? unsafeNoise, Func<Engine, ItemHasher, TSession> begin)
        where TSession : ISuspendable
    {
        lock (_gate)
        {
            if (_isSuspended)
                throw new PrivacyBudgetException("This pipeline is suspended, and its budget has moved into the saved state. Restore that into a new pipeline.");

            var place = _entries.FindIndex(entry => entry.Name == metric.Name && entry.Saved is not null);
            if (place < 0 && Spent + metric.Share > 1)
                throw Overspent(metric);

            var noise = unsafeNoise?.SourceFor(place < 0 ? _entries.Count : place) ?? NoiseSource.Secure();
            var engine = place >= 0 && _entries[place].Saved is { } saved
                ? Engine.Restore(pipeline, [metric], noise, saved, firstTick, isIncremental: false)
                : Engine.Create(pipeline, [metric], noise, firstTick);

            // In tests the key is fixed too, since it breaks ties under a cap.
            var session = begin(engine, new ItemHasher(_key ??= unsafeNoise is null ? ItemHasher.NewKey() : new byte[ItemHasher.KeyLength]));
            var opened = new Entry(metric.Name, metric.Share, null, session);
            if (place < 0)
                _entries.Add(opened);
            else
                _entries[place] = opened;

            return session;
        }
    }

    public byte[] Suspend(Dictionary<string, string> settings)
    {
        lock (_gate)
        {
            if (_isSuspended)
                throw new PrivacyBudgetException("This pipeline is suspended already. Two copies of its state would let the same events be measured twice.");

            _isSuspended = true;
        }

        // Nothing changes the entries any more, and sessions are stopped outside the lock because their observers may hold theirs.
        var (store, entries) = (new MemoryStore(), new List<Entry>());
        foreach (var (place, entry) in _entries.Index())
        {
            var own = new MemoryStore();
            entries.Add(entry with { Saved = entry.Session?.StopAndSave(own) == true ? own : entry.Saved });
            entries[place].Saved?.CopyTo(store, "", SectionOf(place));
        }

        Archive.Save(store, Section, isIncremental: false, archive => Persist(archive, settings, entries, _key));
        var bytes = store.ToBytes();
        _entries.ForEach(entry => entry.Session?.Complete());
        return bytes;
    }

    public void Restore(ReadOnlySpan<byte> state, Dictionary<string, string> settings)
    {
        var (store, saved, entries, key) = (MemoryStore.FromBytes(state), new Dictionary<string, string>(), new List<Entry>(), default(byte[]));
        Archive.Load(store, Section, isIncremental: false, archive => key = Persist(archive, saved, entries, null));
        MetricRules.RequireUnchanged(saved, settings, "the pipeline", "Make the pipeline as it was when it was suspended.");
        foreach (var (place, entry) in entries.Index())
        {
            if (entry.Saved is { } own)
                store.CopyTo(own, SectionOf(place), "");
        }

        lock (_gate)
        {
            if (_isSuspended || _entries.Count > 0)
                throw new InvalidOperationException("State can be restored only into a new pipeline, before anything has subscribed.");

            (_entries, _key) = (entries, key);
        }
    }

    private static string SectionOf(int place) => FormattableString.Invariant($"subscription/{place}/");

    private static byte[]? Persist(Archive archive, Dictionary<string, string> settings, List<Entry> entries, byte[]? key)
    {
        archive.Map(settings, archive.Text, archive.Text);
        archive.List(entries, entry => new Entry(archive.Text(entry?.Name), archive.Fraction(entry?.Share ?? 0), archive.Pass(entry?.Saved is not null) ? new MemoryStore() : null, null));
        return archive.Array(key ?? []) is { Length: > 0 } passed ? passed : null;
    }

    private PrivacyBudgetException Overspent(MetricSpec metric)
    {
        var spenders = string.Join(", ", Charges.Select(charge => FormattableString.Invariant($"'{charge.Name}' ({charge.Share.ToDouble():0.######})")));
        return new(FormattableString.Invariant($"'{metric.Name}' needs {metric.Share.ToDouble()} of the privacy budget, and {(1 - Spent).ToDouble()} is left. It was spent by {spenders}. ")
            + "Each subscription is a new measurement, and nothing is refunded. Publish() shares one measurement among any number of subscribers for free.");
    }

    private sealed record Entry(string Name, Fraction Share, MemoryStore? Saved, ISuspendable? Session);
}
