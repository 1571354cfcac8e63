using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Engines;

/// <summary>
/// The privacy core, which the operators and the worker both drive: cap, bound, gather by tick, measure, estimate.
/// It is synchronous, knows no clock, and is not safe to share between threads. The caller must close ticks on a public
/// clock, give each event once, and never run on from the same state twice.
/// </summary>
internal sealed class Engine
{
    private const string RosterSection = "roster/";
    private const string StateSection = "engine/";

    private readonly Roster _roster;
    private readonly Member[] _members;

    // By place in the roster. A retired metric has none.
    private readonly Member?[] _memberAt;
    private readonly ContributionCap? _cap;
    private bool _isRosterSaved;

    private Engine(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, NoiseSource noise, Roster roster, long newMetricsFrom)
    {
        _roster = roster;
        _members = [.. roster.Reconcile(pipeline, metrics, newMetricsFrom).Zip(metrics, (place, metric) =>
        {
            var plan = MetricPlan.Create(pipeline, metric, roster.Entries[place].Layouts);
            return new Member(place, roster.Entries[place].FirstTick, plan, plan.Start(noise));
        })];
        _memberAt = new Member?[roster.Entries.Count];
        foreach (var member in _members)
            _memberAt[member.Place] = member;

        _cap = pipeline.MaxEventsPerUser is { } cap ? new ContributionCap(cap, pipeline.CapPeriodTicks) : null;
        Plans = [.. _members.Select(member => member.Plan)];
    }

    /// <summary>The first tick that is not closed.</summary>
    public long NextTick { get; private set; }

    public IReadOnlyList<MetricPlan> Plans { get; }

    /// <summary>The names of the metrics that the restored state did not have.</summary>
    public IReadOnlyList<string> AddedMetrics { get; private set; } = [];

    /// <summary>The shares of all metrics there have ever been.</summary>
    public Fraction Spent => _roster.Spent;

    /// <summary>An exact fact about the data, for the operator alone.</summary>
    public long EventsOverCap => _cap?.EventsOverCap ?? 0;

    /// <summary>Under a cap, the greatest time of any event so far.</summary>
    public long LatestTime => _cap?.LatestTime ?? 0;

    public static Engine Create(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, NoiseSource noise, long firstTick = 0) =>
        new(pipeline, metrics, noise, new Roster(), firstTick) { NextTick = firstTick };

    /// <summary>
    /// Goes on from saved state. Metrics are matched by name; a new one takes part from the given tick, and a missing
    /// one stays spent. Throws <see cref="PrivacyBudgetException"/> for a changed setting or an overspent budget, and
    /// <see cref="InvalidDataException"/> for damage. Later saves must go to the same store if it is incremental.
    /// </summary>
    public static Engine Restore(PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, NoiseSource noise, IStateStore store, long newMetricsFrom, bool isIncremental = true)
    {
        var roster = new Roster();
        Archive.Load(store, RosterSection, isIncremental, roster.Persist);
        var known = roster.Entries.Count;
        var engine = new Engine(pipeline, metrics, noise, roster, newMetricsFrom);
        Archive.Load(store, StateSection, isIncremental, engine.Persist);
        foreach (var member in engine._members.Where(member => member.Place < known))
            Archive.Load(store, SectionOf(member.Place), isIncremental, member.Metric.Persist);

        engine.AddedMetrics = [.. roster.Entries.Skip(known).Select(entry => entry.Name)];
        return engine;
    }

    /// <summary>Takes one event, for any tick that is not closed. Under a cap, give every event of a user: the cap comes first.</summary>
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
            Hold(_cap, tick, time, user, offers);
            return;
        }

        for (var i = 0; i < offers.Length; i++)
        {
            if (offers[i].Present && _members[i] is var member && tick >= member.FirstTick)
                member.Metric.Add(tick, time, user, offers[i]);
        }
    }

    /// <summary>Closes <see cref="NextTick"/> and draws its noise. Returns a release for each metric.</summary>
    public MetricRelease[] Close()
    {
        var tick = NextTick++;
        _cap?.Close(tick, (user, held) => Admit(tick, user, held));
        var releases = new MetricRelease[_members.Length];
        for (var i = 0; i < releases.Length; i++)
            releases[i] = tick >= _members[i].FirstTick ? _members[i].Metric.Close(tick) : MetricRelease.Empty;

        return releases;
    }

    /// <summary>
    /// Writes the state, open ticks included; the caller makes the writes atomic. If saves are incremental, each writes
    /// only what changed since the one before, so an engine whose save was not kept must not be used again.
    /// </summary>
    public void Save(IStateStore store, bool isIncremental = true)
    {
        if (!_isRosterSaved)
        {
            Archive.Save(store, RosterSection, isIncremental, _roster.Persist);
            foreach (var (place, _) in _roster.Entries.Index().Where(entry => entry.Item.IsRetired))
                store.Clear(SectionOf(place));
        }

        _isRosterSaved = isIncremental;
        Archive.Save(store, StateSection, isIncremental, Persist);
        foreach (var member in _members)
            Archive.Save(store, SectionOf(member.Place), isIncremental, member.Metric.Persist);
    }

    private static string SectionOf(int place) => FormattableString.Invariant($"metric/{place}/");

    private void Persist(Archive archive)
    {
        NextTick = archive.Pass(NextTick);
        _cap?.Persist(archive);
    }

    private void Hold(ContributionCap cap, long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers)
    {
        var count = 0;
        foreach (ref readonly var offer in offers)
            count += offer.Present ? 1 : 0;

        var held = new (int, Contribution)[count];
        for (var i = offers.Length - 1; i >= 0; i--)
        {
            if (offers[i].Present)
                held[--count] = (_members[i].Place, offers[i]);
        }

        cap.Hold(tick, user, new HeldEvent(time, held));
    }

    private void Admit(long tick, ItemId user, HeldEvent held)
    {
        foreach (var (place, offer) in held.Offers)
        {
            if (_memberAt[place] is not { } member || tick < member.FirstTick)
                continue;

            // Such a metric's sensitivity rests on its item being the user, so that is not left to the caller.
            member.Metric.Add(tick, held.Time, user, member.Plan.Spec.CountsUsers ? offer with { Item = user } : offer);
        }
    }

    private sealed record Member(int Place, long FirstTick, MetricPlan Plan, Metric Metric);
}
