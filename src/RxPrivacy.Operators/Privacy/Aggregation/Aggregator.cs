using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Aggregation;

/// <summary>
/// The way into the privacy core: events go in, and estimates come out. It knows no clock, and is not safe to share between
/// threads.
/// <para>Guarantees: the shares of all its metrics add up to at most 1, and no event reaches a metric before that metric's
/// limits have admitted it. So all that it ever returns is, together, as private as the pipeline states.</para>
/// <para>The caller must: close ticks by a public clock, give each event once, make an event's tick, user and offers from that
/// event alone, and never run on from the same saved state twice.</para>
/// </summary>
internal sealed class Aggregator
{
    private const string StateSection = "engine/";

    private readonly Roster _roster = new();
    private readonly Member[] _members;

    // By place in the roster. A retired metric has none.
    private readonly Member?[] _memberAt;
    private readonly ContributionCap? _cap;
    private bool _isRosterSaved;

    /// <summary>
    /// Begins, or goes on from saved state. Throws <see cref="PrivacyBudgetException"/> for a changed setting or an overspent
    /// budget, and <see cref="InvalidDataException"/> for damage.
    /// </summary>
    /// <param name="pipeline">The budget, and what is protected.</param>
    /// <param name="metrics">Matched to saved ones by name. A saved one that is missing stays spent.</param>
    /// <param name="plan">Chooses a metric's mechanisms, given its terms and its earlier choices.</param>
    /// <param name="noise">Where the noise comes from.</param>
    /// <param name="firstTick">The tick from which a new metric takes part.</param>
    /// <param name="saved">The state, if any, and whether later saves go to the same store.</param>
    public Aggregator(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        Func<MetricTerms, Layouts, IMetricPlan> plan,
        NoiseSource noise,
        long firstTick,
        (IStateStore Store, bool IsIncremental)? saved)
    {
        void Load(string section, Action<Archive> persist)
        {
            if (saved is var (store, isIncremental))
                Archive.Load(store, section, isIncremental, persist);
        }

        Load(Roster.Section, _roster.Persist);
        var known = _roster.Entries.Count;
        var places = _roster.Reconcile(pipeline, metrics, firstTick);
        _members = new Member[metrics.Count];
        _memberAt = new Member?[_roster.Entries.Count];
        foreach (var (index, place) in places.Index())
        {
            var entry = _roster.Entries[place];
            var terms = new MetricTerms(pipeline, metrics[index] with { Share = entry.Share }, entry.Layouts);
            var metric = terms.Start(plan(terms, entry.Layouts), noise);
            var quota = pipeline.MaxEventsPerUser is null ? null : terms.NewQuota();
            _members[index] = new Member(place, entry.FirstTick, terms.Spec.CountsUsers, metric, quota);
            _memberAt[place] = _members[index];
        }

        if (pipeline.MaxEventsPerUser is not null)
            _cap = new ContributionCap(Array.ConvertAll(_memberAt, member => member?.Quota), pipeline.CapPeriodTicks);

        NextTick = firstTick;
        Load(StateSection, Persist);
        foreach (var member in _members.Where(member => member.Place < known))
        {
            Load(SectionOf(member.Place), member.Metric.Persist);
            if (member.Quota is { } quota && !_roster.Entries[member.Place].Layouts.WasSavedInFormat1)
                Load(QuotaSectionOf(member.Place), quota.Persist);
        }

        AddedMetrics = saved is null ? [] : [.. _roster.Entries.Skip(known).Select(entry => entry.Name)];
    }

    /// <summary>The first tick that is not closed.</summary>
    public long NextTick { get; private set; }

    /// <summary>The names of the metrics that the saved state did not have.</summary>
    public IReadOnlyList<string> AddedMetrics { get; }

    /// <summary>The shares of all metrics there have ever been.</summary>
    public Fraction Spent => _roster.Spent;

    /// <inheritdoc cref="ContributionCap.EventsOverCap"/>
    public long EventsOverCap => _cap?.EventsOverCap ?? 0;

    /// <summary>Under a cap, the greatest time of any event so far. It is exact, and must not be published.</summary>
    public long LatestTime => _cap?.LatestTime ?? 0;

    /// <inheritdoc cref="Quota.LeftOut"/>
    public long EventsLeftOutOf(int metric) => _members[metric].Quota?.LeftOut ?? 0;

    /// <summary>Takes one event, for any tick that is not closed.</summary>
    /// <param name="tick">The event's tick.</param>
    /// <param name="time">Orders a user's events within the tick.</param>
    /// <param name="user">Whose event it is. Without a cap it is not read.</param>
    /// <param name="offers">What it offers to each metric.</param>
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
            if (offers[i].Present && tick >= member.FirstTick)
                member.Metric.Add(tick, time, user, offers[i]);
        }
    }

    /// <summary>Closes <see cref="NextTick"/> and draws its noise. A metric that has not yet begun gives null.</summary>
    public Measured?[] Close()
    {
        var tick = NextTick++;
        _cap?.Close(tick, (user, held, verdict) => Admit(tick, user, held, verdict));
        var measured = new Measured?[_members.Length];
        for (var i = 0; i < measured.Length; i++)
        {
            if (tick < _members[i].FirstTick)
                continue;

            _members[i].Metric.Close(tick);
            measured[i] = _members[i].Metric.Latest();
        }

        return measured;
    }

    /// <inheritdoc cref="Metric.Latest"/>
    public Measured Recall(int metric) => _members[metric].Metric.Latest();

    /// <summary>
    /// Writes the state, open ticks included; the caller makes the writes atomic. If saves are incremental, each writes
    /// only what changed since the one before, so an aggregator whose save was not kept must not be used again.
    /// </summary>
    public void Save(IStateStore store, bool isIncremental)
    {
        if (!_isRosterSaved)
        {
            Archive.Save(store, Roster.Section, isIncremental, _roster.Persist);
            foreach (var (place, entry) in _roster.Entries.Index())
            {
                if (entry.IsRetired)
                    store.Clear(SectionOf(place));
            }
        }

        _isRosterSaved = isIncremental;
        Archive.Save(store, StateSection, isIncremental, Persist);
        foreach (var member in _members)
        {
            Archive.Save(store, SectionOf(member.Place), isIncremental, member.Metric.Persist);
            if (member.Quota is { } quota)
                Archive.Save(store, QuotaSectionOf(member.Place), isIncremental, quota.Persist);
        }
    }

    private static string SectionOf(int place) => FormattableString.Invariant($"metric/{place}/");

    private static string QuotaSectionOf(int place) => SectionOf(place) + "quota/";

    private void Persist(Archive archive)
    {
        NextTick = archive.Pass(NextTick);
        _cap?.Persist(archive);
    }

    private void AddUnderCap(ContributionCap cap, long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        cap.LatestTime = Math.Max(cap.LatestTime, time);
        for (var i = 0; i < offers.Length; i++)
        {
            var member = _members[i];
            if (!offers[i].Present || tick < member.FirstTick)
                continue;

            // A held event names its metric by its place in the roster, which a restart does not change.
            var held = new HeldEvent(time, member.Place, offers[i]);
            if (member.Quota!.Limits.AdmitAll)
                Admit(tick, user, held, new Verdict(IsAdmitted: true));
            else
                cap.Hold(tick, user, held);
        }
    }

    private void Admit(long tick, ItemId user, in HeldEvent held, Verdict verdict)
    {
        // Format 1 held offers for ticks before a metric's first as well.
        var member = _memberAt[held.Metric]!;
        if (tick < member.FirstTick)
            return;

        // The sensitivity of a count of users rests on its item being the user, so that is not left to the caller.
        var offer = member.CountsUsers ? held.Offer with { Item = user } : held.Offer;
        if (verdict.CutTo is { } units)
            member.Metric.AddCut(tick, user, offer, units);
        else
            member.Metric.Add(tick, held.Time, user, offer);
    }

    private sealed record Member(int Place, long FirstTick, bool CountsUsers, Metric Metric, Quota? Quota);
}
