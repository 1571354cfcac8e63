using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Aggregation;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Engines;

/// <summary>
/// What the operators and the worker both drive: the privacy core, with planning in front and readouts behind. Its caller has
/// all the duties that <see cref="Aggregator"/> states.
/// </summary>
internal sealed class Engine
{
    private readonly Aggregator _core;
    private readonly MetricPorts[] _ports;

    // Room for an event's offers, if any metric's need to be routed.
    private readonly Contribution[]? _routed;

    private Engine(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        NoiseSource noise,
        long firstTick,
        (IStateStore Store, bool IsIncremental, Leeway Leeway)? saved)
    {
        Pipeline = pipeline;
        _core = new Aggregator(pipeline, metrics, (terms, layouts) => new MetricPlan(terms, layouts), noise, firstTick, saved);
        _ports = [.. _core.Members.Select(member => new MetricPorts(member))];
        _routed = _ports.Any(ports => ports.Router is not null) ? new Contribution[_ports.Length] : null;
        Plans = [.. _ports.Select(ports => ports.Plan)];
    }

    public PipelineSpec Pipeline { get; }

    /// <summary>The plan of each metric, in order.</summary>
    public IReadOnlyList<MetricPlan> Plans { get; }

    /// <summary>The parts and the router of each metric, in order.</summary>
    public IReadOnlyList<MetricPorts> Ports => _ports;

    /// <summary>Whether its ticks, its cap or any of its totals go by the calendar.</summary>
    public bool UsesCalendar => Pipeline.UsesCalendar || Plans.Any(plan => plan.Spec.StartsAgain);

    /// <inheritdoc cref="Aggregator.NextTick"/>
    public long NextTick => _core.NextTick;

    /// <inheritdoc cref="Aggregator.Changes"/>
    public IReadOnlyList<MetricChange> Changes => _core.Changes;

    /// <inheritdoc cref="Aggregator.Spent"/>
    public Fraction Spent => _core.Spent;

    /// <inheritdoc cref="Aggregator.EventsOverCap"/>
    public long EventsOverCap => _core.EventsOverCap;

    /// <inheritdoc cref="Aggregator.LatestTime"/>
    public long LatestTime => _core.LatestTime;

    public static Engine Create(
        PipelineSpec pipeline, IReadOnlyList<MetricSpec> metrics, NoiseSource noise, long firstTick = 0) =>
        new(pipeline, metrics, noise, firstTick, saved: null);

    /// <summary>
    /// Goes on from saved state. Metrics are matched by name; what is new takes part from the given tick at the earliest, and a
    /// missing metric is retired. Throws <see cref="PrivacyBudgetException"/> for a changed setting or an overspent budget, and
    /// <see cref="InvalidDataException"/> for damage. Later saves must go to the same store if it is incremental.
    /// </summary>
    public static Engine Restore(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        NoiseSource noise,
        IStateStore store,
        long newFrom,
        bool isIncremental = true,
        Leeway leeway = Leeway.None) =>
        new(pipeline, metrics, noise, newFrom, (store, isIncremental, leeway));

    /// <inheritdoc cref="Quota.LeftOut"/>
    public long EventsLeftOutOf(int metric) => _core.Members[metric].Quota?.LeftOut ?? 0;

    /// <summary>Takes one event, as <see cref="Aggregator.Add"/> does, but with its bins by the present lists.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers) =>
        _core.Add(tick, time, user, _routed is null ? offers : Route(offers, _routed));

    /// <summary>Likewise for <see cref="Aggregator.AddInOrder"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInOrder(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers) =>
        _core.AddInOrder(tick, time, user, _routed is null ? offers : Route(offers, _routed));

    /// <inheritdoc cref="Aggregator.DecideWaiting"/>
    public void DecideWaiting() => _core.DecideWaiting();

    /// <inheritdoc cref="Aggregator.PrefetchCounts"/>
    public void PrefetchCounts(ReadOnlySpan<ItemId> users) => _core.PrefetchCounts(users);

    /// <inheritdoc cref="Aggregator.PrefetchItems"/>
    public void PrefetchItems(ReadOnlySpan<ItemId> users, ReadOnlySpan<Contribution> offers) =>
        _core.PrefetchItems(users, offers);

    /// <summary>Closes <see cref="NextTick"/> and draws its noise. Returns a release for each metric.</summary>
    public MetricRelease[] Close()
    {
        _core.Close();
        var releases = new MetricRelease[_ports.Length];
        for (var i = 0; i < releases.Length; i++)
            releases[i] = Recall(i);

        return releases;
    }

    /// <summary>A sum's last release, read from the state again. It draws no noise.</summary>
    public MetricRelease Recall(int metric)
    {
        // A date that the zone skipped ends with the one before, and two releases must not bear one time.
        var tick = NextTick - 1;
        return Pipeline.Timeline?.HasNoLength(tick) == true ? MetricRelease.Empty : _ports[metric].Read(tick);
    }

    /// <inheritdoc cref="Aggregator.Save"/>
    public void Save(IStateStore store, bool isIncremental = true) => _core.Save(store, isIncremental);

    private Contribution[] Route(ReadOnlySpan<Contribution> offers, Contribution[] routed)
    {
        for (var i = 0; i < offers.Length; i++)
            routed[i] = _ports[i].Router?.Route(offers[i]) ?? offers[i];

        return routed;
    }
}
