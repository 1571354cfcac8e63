using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// An Rx pipeline's account of its subscriptions: what each was charged, and the state from which it can go on. Safe to share
/// between threads.
/// <para>Guarantees: the shares granted add up to at most 1, and nothing is refunded. Saved state is granted once, and can be had
/// only by stopping for good.</para>
/// <para>The caller must: use a grant for its own metric alone, and restore the same bytes only once.</para>
/// </summary>
internal sealed class BudgetAccount
{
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

    /// <summary>
    /// Charges a new measurement, or takes up a restored one of the same name, which is paid for already. If
    /// <paramref name="begin"/> throws, nothing is charged, so it must not touch the source.
    /// </summary>
    public TSubscription Open<TSubscription>(MetricSpec metric, UnsafeNoise? unsafeNoise, Func<Grant, TSubscription> begin)
        where TSubscription : ISuspendable
    {
        lock (_gate)
        {
            if (_isSuspended)
            {
                throw new PrivacyBudgetException(
                    "This pipeline is suspended, and its budget has moved into the saved state. " +
                    "Restore that into a new pipeline.");
            }

            var restored = _entries.FindIndex(entry => entry.Name == metric.Name && entry.Saved is not null);
            var isNew = restored < 0;
            if (isNew && Spent + metric.Share > 1)
                throw Overspent(metric);

            // In tests the key is fixed too, since it breaks ties under a cap.
            _key ??= unsafeNoise is null ? ItemHasher.NewKey() : new byte[ItemHasher.KeyLength];
            var place = isNew ? _entries.Count : restored;
            var noise = unsafeNoise?.SourceFor(place) ?? NoiseSource.Secure();
            var subscription = begin(new Grant(noise, new ItemHasher(_key), isNew ? null : _entries[place].Saved));

            var opened = new Entry(metric.Name, metric.Share, Saved: null, subscription);
            if (isNew)
                _entries.Add(opened);
            else
                _entries[place] = opened;

            return subscription;
        }
    }

    public byte[] Suspend(Dictionary<string, string> settings)
    {
        lock (_gate)
        {
            if (_isSuspended)
            {
                throw new PrivacyBudgetException(
                    "This pipeline is suspended already. Two copies of its state would let the same events be measured twice.");
            }

            _isSuspended = true;
        }

        // Nothing changes the entries any more. Subscriptions stop outside the lock, which their observers may be waiting for.
        var bytes = new SuspendedPipeline(settings, _entries.ConvertAll(StopAndSave), _key).ToBytes();
        _entries.ForEach(entry => entry.Subscription?.Deliver());
        return bytes;
    }

    public void Restore(ReadOnlySpan<byte> state, Dictionary<string, string> settings)
    {
        const string Advice = "Make the pipeline as it was when it was suspended.";
        var saved = SuspendedPipeline.FromBytes(state);
        FixedSettings.RequireUnchanged(saved.Settings, settings, "the pipeline", Advice);
        lock (_gate)
        {
            if (_isSuspended || _entries.Count > 0)
            {
                throw new InvalidOperationException(
                    "State can be restored only into a new pipeline, before anything has subscribed.");
            }

            _entries = saved.Charges.ConvertAll(charge => new Entry(charge.Name, charge.Share, charge.State, Subscription: null));
            _key = saved.Key;
        }
    }

    // Restored state that nothing has taken up is passed on as it is.
    private static SavedCharge StopAndSave(Entry entry)
    {
        var state = new MemoryStore();
        var isSaved = entry.Subscription?.StopAndSave(state) ?? false;
        return new(entry.Name, entry.Share, isSaved ? state : entry.Saved);
    }

    private PrivacyBudgetException Overspent(MetricSpec metric)
    {
        static string Describe(Entry entry) => FormattableString.Invariant($"'{entry.Name}' ({entry.Share.ToDouble():0.######})");

        var spenders = string.Join(", ", _entries.Select(Describe));
        var needed = metric.Share.ToDouble();
        var left = (1 - Spent).ToDouble();
        return new(
            FormattableString.Invariant($"'{metric.Name}' needs {needed} of the privacy budget, and {left} is left. ") +
            $"It was spent by {spenders}. Each subscription is a new measurement, and nothing is refunded. " +
            "Publish() shares one measurement among any number of subscribers for free.");
    }

    private sealed record Entry(string Name, Fraction Share, MemoryStore? Saved, ISuspendable? Subscription);
}

/// <summary>What a subscription measures with, once its share is granted.</summary>
/// <param name="Noise">Its own source of noise.</param>
/// <param name="Hasher">The pipeline's hash of ids.</param>
/// <param name="Saved">The state to go on from, if it was restored.</param>
internal sealed record Grant(NoiseSource Noise, ItemHasher Hasher, IStateStore? Saved);

/// <summary>A subscription, as the account sees it.</summary>
internal interface ISuspendable
{
    /// <summary>Stops for good, and saves its state if it can go on from there. Returns whether it did.</summary>
    bool StopAndSave(IStateStore store);

    /// <summary>Gives the observer whatever is due. After a stop, that is the end of the sequence.</summary>
    void Deliver();
}
