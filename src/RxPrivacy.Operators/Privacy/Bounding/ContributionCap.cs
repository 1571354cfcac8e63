using System.Runtime.CompilerServices;
using RxPrivacy.Calendars;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>Takes an offer that the cap has admitted.</summary>
internal delegate void Admit(long tick, ItemId user, in HeldEvent held, Verdict verdict);

/// <summary>
/// Holds events until no earlier one can come, and then brings each user's to the metrics' quotas in order of time.
/// <para>Guarantees: which events a metric is given follows from that user's own offers to it in that period, and not from the
/// order in which they arrived. Only a holistic sum's events of one instant, which have no value yet, keep that order.</para>
/// <para>The caller must: bring here every offer to a metric whose limits do not admit all, and close ticks in order, each once.
/// Only the next tick to close may be decided on. The caller saves the quotas itself, and loads them after this.</para>
/// </summary>
internal sealed class ContributionCap : IPersistent
{
    private readonly Quota?[] _quotas;
    private readonly IdNumbers _users;
    private readonly Periods _periods;
    private readonly Admit _admit;
    private readonly OpenTicks<WaitingEvents> _waiting;
    private readonly Lineup _lineup = new();
    private readonly Thinning _thinning;
    private readonly OlderWaiting _olderWaiting = new();

    // Format 1 had one count for all metrics: of each user's admitted events in this period, and of all that it left out.
    private Table<ItemId, int> _sharedCounts = NoSharedCounts();
    private long _sharedLeftOut;

    /// <param name="quotas">Each metric's quota, by its number. A metric that is no longer measured has none.</param>
    /// <param name="users">The users of this period, by whose numbers all those quotas go.</param>
    /// <param name="periods">The periods.</param>
    /// <param name="admit">Where the admitted offers go.</param>
    public ContributionCap(Quota?[] quotas, IdNumbers users, Periods periods, Admit admit)
    {
        _quotas = quotas;
        _users = users;
        _periods = periods;
        _admit = admit;
        _thinning = new(quotas, _lineup);
        var pool = new BlockPool();
        var writer = new ByteWriter();
        _waiting = new(otherTicks => new(pool, writer) { ThinAt = _thinning.FirstAt(otherTicks) });
    }

    /// <summary>The most events that any one metric has left out. An exact fact about the data, for the operator alone.</summary>
    public long EventsOverCap => _sharedLeftOut + (_quotas.Max(quota => quota?.LeftOut) ?? 0);

    /// <summary>The greatest time of any event so far, which the caller keeps here.</summary>
    public long LatestTime { get; set; }

    /// <summary>Holds an event of any tick that is not closed, with the arguments of <see cref="WaitingEvents.Add"/>.</summary>
    public void Hold(long tick, ItemId user, long time, ReadOnlySpan<Contribution> offers, ReadOnlySpan<int> metrics)
    {
        var events = _waiting[tick];
        events.Add(user, time, offers, metrics);
        if (events.Log.Count >= events.ThinAt)
            _thinning.Apply(events);
    }

    /// <summary>Decides on the tick's waiting offers. Each event that it gets later must be later in time than these.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void DecideWaiting(long tick)
    {
        if (_waiting.Count > 0 && _waiting.Take(tick) is { } events)
            Decide(tick, events);
    }

    /// <summary>Decides on one offer at once. All of its user's earlier offers must have been decided on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Verdict DecideNow(ItemId user, Quota quota, in Contribution offer) =>
        Take(new(user, _users.NumberOf(user)), quota, offer);

    /// <summary>Brings the counts of a few users into the processor's cache. It changes nothing.</summary>
    public void Prefetch(ReadOnlySpan<ItemId> users)
    {
        Span<int> guesses = stackalloc int[users.Length];
        _users.Prefetch(users, guesses);
        foreach (var quota in _quotas)
            quota?.Prefetch(guesses);
    }

    /// <summary>Decides on the tick's waiting offers, and starts afresh if the period ends with it.</summary>
    public void Close(long tick)
    {
        DecideWaiting(tick);
        if (!_periods.EndsWith(tick))
            return;

        _sharedCounts = NoSharedCounts();
        _users.Clear();
        foreach (var quota in _quotas)
            quota?.Renew();
    }

    public void Persist(Archive archive)
    {
        archive.Value(ref _sharedLeftOut);
        LatestTime = archive.Pass(LatestTime);
        _olderWaiting.Persist(archive.Within("waiting"));
        _sharedCounts.Persist(archive.Within("used"));
        if (archive.HasMore)
        {
            _users.Persist(archive.Within("users"));
            _waiting.Persist(archive.Within("held"));
        }

        // These are not thinned here, since loading a quota overwrites its count of what was left out.
        foreach (var (tick, user, held) in _olderWaiting.Drain())
            _waiting[tick].Add(user, held.Time, [held.Offer], [held.Metric]);
    }

    private static Table<ItemId, int> NoSharedCounts() => Table.Of<ItemId, int>("users under the cap");

    private void Decide(long tick, WaitingEvents events)
    {
        _lineup.Count(events);
        _lineup.Arrange(events);
        for (var place = 0; place < _lineup.Users; place++)
        {
            if (place % IdNumbers.MostFetched == 0)
                Prefetch(_lineup.Prefetch(place, events));

            Decide(tick, _lineup.UserAt(place), _lineup.OffersOf(place, events));
        }

        _thinning.Expect(_lineup.Users);
        events.Log.Discard();
    }

    private void Decide(long tick, ItemId id, ReadOnlySpan<HeldEvent> offers)
    {
        var user = new NumberedUser(id, _users.NumberOf(id));
        foreach (ref readonly var held in offers)
        {
            if (_quotas[held.Metric] is not { } quota)
                continue;

            var verdict = Take(user, quota, held.Offer);
            if (verdict.IsAdmitted)
                _admit(tick, id, held, verdict);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Verdict Take(NumberedUser user, Quota quota, in Contribution offer)
    {
        var sharedCount = quota.HasSharedCount ? _sharedCounts.Entries.GetValueOrDefault(user.Id) : 0;
        return quota.Take(user, offer, sharedCount);
    }
}
