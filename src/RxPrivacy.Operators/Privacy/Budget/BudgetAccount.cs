using RxPrivacy.Calendars;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// An Rx pipeline's account of its subscriptions: what each was charged, and the state from which it can go on. Safe to share
/// between threads. It calls no observer.
/// <para>Guarantees: the shares granted add up to at most 1, and nothing is refunded. Saved state is granted once. It has one
/// home: a kept store, which has each charge before the source is touched; or bytes, to be had only by stopping for good.</para>
/// <para>The caller must: use a grant for its own metric alone, and never run twice from the same bytes, or from a copy of a
/// kept store.</para>
/// </summary>
internal sealed class BudgetAccount
{
    private readonly Lock _gate = new();
    private List<Charge> _charges = [];
    private Dictionary<string, string> _settings = [];
    private byte[]? _key;
    private Dictionary<long, long> _pinnedDays = [];

    // Restored state waits in memory, unless there is a kept store.
    private MemoryStore _memory = new();
    private IAtomicStore? _kept;

    // Why nothing more may be measured, once that is so.
    private string? _refusal;
    private bool _hasGivenUpState;

    public (string Name, Fraction Share)[] Charges
    {
        get
        {
            lock (_gate)
                return [.. _charges.Select(charge => (charge.Name, charge.Share))];
        }
    }

    public Fraction Spent => Fraction.Sum(Charges.Select(charge => charge.Share));

    /// <summary>The subscriptions whose state it holds.</summary>
    public ISuspendable[] Subscriptions
    {
        get
        {
            lock (_gate)
                return [.. _charges.Select(charge => charge.Subscription).OfType<ISuspendable>()];
        }
    }

    public bool IsKept => _kept is not null;

    private IAtomicStore Store => _kept ?? _memory;

    /// <summary>An account that grants nothing and has no state to give, for the reason stated.</summary>
    public static BudgetAccount Refusing(string reason) => new() { _refusal = reason, _hasGivenUpState = true };

    /// <summary>
    /// Charges a new measurement, or takes up a restored one, which is paid for already. If <paramref name="begin"/> throws,
    /// nothing is charged, so it must not touch the source.
    /// </summary>
    public TSubscription Open<TSubscription>(
        MetricSpec metric, bool isNamed, UnsafeNoise? unsafeNoise, Func<Grant, TSubscription> begin)
        where TSubscription : ISuspendable
    {
        lock (_gate)
        {
            RequireRunning();
            if (_kept is not null)
                Succession.RequireKeepable(_charges, metric, isNamed);

            var restored = Succession.Find(_charges, metric, isNamed);
            var charge = restored ?? NewCharge(metric);
            var place = restored is null ? _charges.Count : _charges.IndexOf(restored);
            var store = SavedAccount.CompartmentOf(Store, place);

            // A crash may have left a state here whose charge was never stored. It released nothing.
            if (restored is null)
                store.Empty();

            // In tests the key is fixed too, since it breaks ties under a cap.
            _key ??= unsafeNoise is null ? ItemHasher.NewKey() : new byte[ItemHasher.KeyLength];
            var granted = restored is null ? metric with { Share = charge.Share } : metric with { Name = charge.Name };
            var noise = unsafeNoise?.SourceFor(place) ?? NoiseSource.Secure();
            var grant = new Grant(granted, noise, new ItemHasher(_key), store, restored is not null, _kept is not null, OnEnd)
            {
                PinnedDays = _pinnedDays,
            };
            var subscription = begin(grant);

            if (restored is null)
                Enter(charge, granted);
            else if (_kept is null)
                store.Empty();

            charge.TakenBy = metric.Name;
            charge.Subscription = subscription;
            return subscription;

            // It takes no lock, so that disposing never waits.
            void OnEnd()
            {
                if (!isNamed || charge.Subscription is { CanGoOn: false })
                    charge.Subscription = null;
            }
        }
    }

    /// <summary>Stops every subscription for good, and gives the state. If that fails it can be tried again.</summary>
    public byte[] Suspend(Dictionary<string, string> settings)
    {
        lock (_gate)
        {
            if (_hasGivenUpState)
                RequireRunning();

            if (_kept is not null)
            {
                throw new PrivacyBudgetException(
                    "This pipeline keeps its state in a folder, and a second copy would let the same events be measured " +
                    "twice. Dispose what KeepStateIn returned.");
            }

            _refusal = "This pipeline is suspended, and its budget has moved into the saved state. Restore that into a new " +
                "pipeline, once: two copies would let the same events be measured twice.";
            _settings = settings;
            Saved(_charges, StopAndSave).Save(_memory);
            var bytes = _memory.ToBytes();
            _memory = new();
            _hasGivenUpState = true;
            return bytes;
        }
    }

    public void Restore(ReadOnlySpan<byte> state, Dictionary<string, string> settings)
    {
        var memory = MemoryStore.FromBytes(state);
        lock (_gate)
        {
            Load(memory, settings);
            _memory = memory;
        }
    }

    /// <summary>Goes on from a store's state; or, if it is empty, moves there whatever has been restored.</summary>
    public void KeepIn(IAtomicStore store, bool isEmpty, Dictionary<string, string> settings)
    {
        lock (_gate)
        {
            RequireRunning();
            if (_kept is not null || _charges.Exists(charge => charge.TakenBy is not null))
                throw new InvalidOperationException("Call KeepStateIn once, before anything has subscribed.");

            if (isEmpty)
            {
                _settings = settings;
                Saved(_charges, charge => charge.IsWaiting).Save(_memory);
                store.Write(_memory.CopyTo);
            }
            else
            {
                Load(store, settings);
            }

            _memory = new();
            _kept = store;
        }
    }

    /// <summary>Stops every subscription of a kept pipeline for good, and stores their open ticks.</summary>
    public void StopKeeping()
    {
        lock (_gate)
        {
            _refusal = "This pipeline has let go of its state folder. Make a new pipeline, and keep its state in that folder.";
            _hasGivenUpState = true;
            foreach (var subscription in Subscriptions)
                subscription.StopAndSave();
        }
    }

    private static Charge Restored(SavedCharge saved, Compartment state) => new(saved.Name, saved.Share)
    {
        IsRestored = true,
        HasSavedState = saved.HasState,
        Metric = state.Read(Roster.OnlyEntryOf),
    };

    // Whether it leaves a state. One that leaves none still says what it measured, so that it is not mistaken for another.
    private bool StopAndSave(Charge charge)
    {
        var hasState = charge.Subscription?.StopAndSave() ?? charge.IsWaiting;
        if (!hasState && charge.Metric is { } metric)
            SavedAccount.CompartmentOf(_memory, _charges.IndexOf(charge)).Write(store => Roster.SaveOnly(metric, store));

        return hasState;
    }

    private void RequireRunning()
    {
        if (_refusal is not null)
            throw new PrivacyBudgetException(_refusal);
    }

    private void Load(IAtomicStore store, Dictionary<string, string> settings)
    {
        const string Advice = "Make the pipeline as it was when its state was saved.";
        var saved = store.Read(SavedAccount.Load);
        FixedSettings.RequireUnchanged(saved.Settings, settings, "the pipeline", Advice);
        if (_refusal is not null || _kept is not null || _charges.Count > 0)
        {
            throw new InvalidOperationException(
                "State can be taken over only by a new pipeline, which has no other and to which nothing has subscribed.");
        }

        _charges = [.. saved.Charges.Select((charge, place) => Restored(charge, SavedAccount.CompartmentOf(store, place)))];
        _settings = settings;
        _key = saved.Key;
        var pins = _charges.SelectMany((_, place) => SavedAccount.CompartmentOf(store, place).Read(PinnedDays.Load));
        _pinnedDays = pins.DistinctBy(pin => pin.Key).ToDictionary();
    }

    private Charge NewCharge(MetricSpec metric)
    {
        var earlier = _charges.ConvertAll(charge => charge.Share);
        var share = ShareRounding.Grant(earlier, metric.Share) ?? throw Overspent(metric);
        return new(metric.Name, share) { Metric = RosterEntry.For(metric with { Share = share }, firstTick: 0) };
    }

    private void Enter(Charge charge, MetricSpec metric)
    {
        _kept?.Write(Saved([.. _charges, charge], each => each.HasSavedState || !each.IsRestored).Save);

        // After a Retry, it is the latest attempt that a later run goes on with.
        foreach (var earlier in _charges.Where(earlier => earlier.Name == metric.Name))
        {
            if (earlier.Subscription is { HasEnded: true } && earlier.IsLike(metric))
                earlier.Subscription = null;
        }

        _charges.Add(charge);
    }

    private SavedAccount Saved(List<Charge> charges, Func<Charge, bool> hasState) =>
        new(_settings, charges.ConvertAll(charge => new SavedCharge(charge.Name, charge.Share, hasState(charge))), _key);

    private PrivacyBudgetException Overspent(MetricSpec metric)
    {
        static string Describe(Charge charge) =>
            FormattableString.Invariant($"'{charge.Name}' ({charge.Share.ToDouble():0.######})");

        var spenders = string.Join(", ", _charges.Select(Describe));
        var needed = metric.Share.ToDouble();
        var left = (1 - Spent).ToDouble();
        return new(
            FormattableString.Invariant($"'{metric.Name}' needs {needed} of the privacy budget, and {left} is left. ") +
            $"It was spent by {spenders}. Each subscription is a new measurement, and nothing is refunded. " +
            "Publish() shares one measurement among any number of subscribers for free.");
    }
}
