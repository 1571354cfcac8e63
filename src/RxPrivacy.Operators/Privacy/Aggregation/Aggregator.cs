using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Aggregation;

/// <summary>
/// The way into the privacy core: events go in, and estimates come out. It knows no clock, and is not safe to share between
/// threads.
/// <para>Guarantees: no protected unit is under shares that add up to more than 1, and no event reaches a metric before that
/// metric's limits have admitted it. So all that it ever returns is, together, as private as the pipeline states.</para>
/// <para>The caller must: close ticks by a public clock, give each event once, make an event's tick, user and offers from that
/// event alone, and never run on from the same saved state twice.</para>
/// </summary>
internal sealed class Aggregator
{
    private const string StateSection = "engine/";

    private readonly Roster _roster;
    private readonly Member[] _members;

    // By place in the roster. A retired metric has none.
    private readonly Member?[] _memberAt;
    private readonly ContributionCap? _cap;

    // Room to note, for each offer of one event, the metric for which it waits.
    private readonly int[] _heldFor;

    private bool _isRosterSaved;

    /// <summary>
    /// Begins, or goes on from saved state. Throws <see cref="PrivacyBudgetException"/> for a changed setting or an overspent
    /// budget, and <see cref="InvalidDataException"/> for damage.
    /// </summary>
    /// <param name="pipeline">The budget, and what is protected.</param>
    /// <param name="metrics">Matched to saved ones by name. A saved one that is missing is retired.</param>
    /// <param name="plan">Chooses a metric's mechanisms, given its terms and its earlier choices.</param>
    /// <param name="noise">Where the noise comes from.</param>
    /// <param name="firstTick">The first tick from which a new metric, key or group may take part.</param>
    /// <param name="saved">The state, if any; whether later saves go to the same store; and what may change.</param>
    public Aggregator(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        Func<MetricTerms, Layouts, IMetricPlan> plan,
        NoiseSource noise,
        long firstTick,
        (IStateStore Store, bool IsIncremental, Leeway Leeway)? saved)
    {
        _roster = saved is null ? new() : Roster.Load(saved.Value.Store);
        int[] savedParts = [.. _roster.Entries.Select(entry => entry.Lists?.PartCount ?? 1)];
        var restart = saved is var (store, _, leeway)
            ? RestartOf(store, firstTick, leeway)
            : new(firstTick, firstTick, Leeway.None);
        Changes = _roster.Reconcile(pipeline, metrics, restart);
        if (Changes.FirstOrDefault(change => change.Kind == ChangeKind.Refused) is { } refused)
            throw new PrivacyBudgetException(refused.Detail);

        var users = new IdNumbers("users under the cap");
        _members = [.. metrics.Select(Start)];
        _heldFor = new int[_members.Length];
        _memberAt = new Member?[_roster.Entries.Count];
        foreach (var member in _members)
            _memberAt[member.Place] = member;

        if (pipeline.MaxEventsPerUser is not null)
            _cap = new(Array.ConvertAll(_memberAt, member => member?.Quota), users, pipeline.CapPeriods(), Admit);

        NextTick = restart.NextTick;
        if (saved is { } state)
            Load(state.Store, state.IsIncremental);

        Member Start(MetricSpec metric)
        {
            var place = _roster.PlaceOf(metric.Name);
            var entry = _roster.Entries[place];
            var terms = new MetricTerms(pipeline, metric with { Share = entry.Share }, entry.Layouts);
            if (place >= savedParts.Length)
                terms.Calendar.RequireFit(entry.FirstTick);

            return new(place, entry, terms, plan, noise, users) { SavedParts = savedParts.ElementAtOrDefault(place) };
        }
    }

    /// <summary>The first tick that is not closed.</summary>
    public long NextTick { get; private set; }

    /// <summary>The metrics, in the order given.</summary>
    public IReadOnlyList<Member> Members => _members;

    /// <summary>What has become of each metric, against the saved state.</summary>
    public IReadOnlyList<MetricChange> Changes { get; }

    /// <inheritdoc cref="Roster.Spent"/>
    public Fraction Spent => _roster.Spent;

    /// <inheritdoc cref="ContributionCap.EventsOverCap"/>
    public long EventsOverCap => _cap?.EventsOverCap ?? 0;

    /// <summary>Under a cap, the greatest time of any event so far. It is exact, and must not be published.</summary>
    public long LatestTime => _cap?.LatestTime ?? 0;

    /// <summary>Where a saved state stands, for a driver that would let new metrics take part from some tick.</summary>
    public static Restart RestartOf(IStateStore store, long newFrom, Leeway leeway)
    {
        // The record begins with the next tick.
        var (_, record) = store.Read(StateSection).FirstOrDefault(entry => entry.Key.Length == 0);
        if (record is not { Length: >= sizeof(long) })
            throw Archive.Damaged("a record is missing");

        var nextTick = BitConverter.ToInt64(record);
        return new(nextTick, Math.Max(nextTick, newFrom), leeway);
    }

    /// <summary>Takes one event, for any tick that is not closed.</summary>
    /// <param name="tick">The event's tick.</param>
    /// <param name="time">Orders a user's events within the tick.</param>
    /// <param name="user">Whose event it is. Without a cap it is not read.</param>
    /// <param name="offers">What it offers to each metric, with the bins numbered as in <see cref="MetricPart"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(tick, NextTick);
        if (_cap is not null)
        {
            AddUnderCap(_cap, tick, time, user, offers);
            return;
        }

        for (var i = 0; i < offers.Length; i++)
        {
            var member = _members[i];
            if (member.Takes(tick, offers[i]))
                member.Add(tick, time, user, offers[i]);
        }
    }

    /// <summary>
    /// Takes one event, as <see cref="Add"/> does, whose time is later than that of every event before it and earlier than that
    /// of every event after it. In the next tick the cap then need not wait, and gives the verdicts that it would give later.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInOrder(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        if (_cap is not null && tick == NextTick)
            DecideNow(_cap, time, user, offers);
        else
            Add(tick, time, user, offers);
    }

    /// <summary>
    /// Has the cap decide on the events that wait in <see cref="NextTick"/>, which frees their memory. Each event that this tick
    /// still gets must be later in time than all of those. The verdicts are then the ones that closing it would give.
    /// </summary>
    public void DecideWaiting() => _cap?.DecideWaiting(NextTick);

    /// <inheritdoc cref="ContributionCap.Prefetch"/>
    public void PrefetchCounts(ReadOnlySpan<ItemId> users) => _cap?.Prefetch(users);

    /// <summary>Likewise for the distinct items of one or a few events, whose offers lie side by side.</summary>
    public void PrefetchItems(ReadOnlySpan<ItemId> users, ReadOnlySpan<Contribution> offers)
    {
        for (var i = 0; i < _members.Length; i++)
            _members[i].Prefetch(users, offers[i..], _members.Length);
    }

    /// <summary>Closes <see cref="NextTick"/> and draws its noise. Each member then has its estimates.</summary>
    public void Close()
    {
        foreach (var member in _members)
            member.EnforceCalendar(NextTick);

        var tick = NextTick++;
        _cap?.Close(tick);
        foreach (var member in _members)
            member.Close(tick);
    }

    /// <summary>
    /// Writes the state, open ticks included; the caller makes the writes atomic. If saves are incremental, each writes
    /// only what changed since the one before, so an aggregator whose save was not kept must not be used again.
    /// </summary>
    public void Save(IStateStore store, bool isIncremental)
    {
        if (!_isRosterSaved)
        {
            _roster.Save(store);
            foreach (var (place, entry) in _roster.Entries.Index())
            {
                if (entry.IsRetired)
                    store.Clear(Member.SectionOf(place));
            }
        }

        _isRosterSaved = isIncremental;
        Archive.Save(store, StateSection, isIncremental, Persist);
        foreach (var (section, state) in _members.SelectMany(member => member.Pieces()))
            Archive.Save(store, section, isIncremental, state.Persist);
    }

    private void Load(IStateStore store, bool isIncremental)
    {
        Archive.Load(store, StateSection, isIncremental, Persist);
        foreach (var member in _members.Where(member => member.SavedParts > 0))
        {
            var hasQuota = !_roster.Entries[member.Place].Layouts.WasSavedInFormat1;
            foreach (var (section, state) in member.Pieces(member.SavedParts, hasQuota))
                Archive.Load(store, section, isIncremental, state.Persist);
        }
    }

    private void Persist(Archive archive)
    {
        NextTick = archive.Pass(NextTick);
        _cap?.Persist(archive);
    }

    // Kept out of Add, which is inlined into the path of every event.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddUnderCap(ContributionCap cap, long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        cap.LatestTime = Math.Max(cap.LatestTime, time);
        var isAnyHeld = false;
        for (var i = 0; i < offers.Length; i++)
        {
            var member = _members[i];
            _heldFor[i] = WaitingEvents.NotHeld;
            if (!member.Takes(tick, offers[i]))
                continue;

            if (member.AdmitsAll)
            {
                member.Admit(tick, time, user, offers[i], new Verdict(IsAdmitted: true));
                continue;
            }

            _heldFor[i] = member.Place;
            isAnyHeld = true;
        }

        if (isAnyHeld)
            cap.Hold(tick, user, time, offers, _heldFor);
    }

    private void DecideNow(ContributionCap cap, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        var tick = NextTick;
        cap.LatestTime = Math.Max(cap.LatestTime, time);

        // Events that came before the last tick was closed are earlier than this one.
        cap.DecideWaiting(tick);
        for (var i = 0; i < offers.Length; i++)
        {
            var member = _members[i];
            if (!member.Takes(tick, offers[i]))
                continue;

            var verdict = member.AdmitsAll ? new(IsAdmitted: true) : cap.DecideNow(user, member.Quota!, offers[i]);
            if (verdict.IsAdmitted)
                member.Admit(tick, time, user, offers[i], verdict);
        }
    }

    private void Admit(long tick, ItemId user, in HeldEvent held, Verdict verdict) =>
        _memberAt[held.Metric]!.Admit(tick, held.Time, user, held.Offer, verdict);
}
