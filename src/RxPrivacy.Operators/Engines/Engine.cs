using System.Runtime.CompilerServices;
using RxPrivacy.Numerics;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Aggregation;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Metrics;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Readouts;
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
    private readonly List<MetricPlan> _plans = [];

    private Engine(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        NoiseSource noise,
        long firstTick,
        (IStateStore Store, bool IsIncremental)? saved) =>
        _core = new Aggregator(pipeline, metrics, Plan, noise, firstTick, saved);

    /// <summary>The plan of each metric, in order.</summary>
    public IReadOnlyList<MetricPlan> Plans => _plans;

    /// <inheritdoc cref="Aggregator.NextTick"/>
    public long NextTick => _core.NextTick;

    /// <inheritdoc cref="Aggregator.AddedMetrics"/>
    public IReadOnlyList<string> AddedMetrics => _core.AddedMetrics;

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
    /// Goes on from saved state. Metrics are matched by name; a new one takes part from the given tick, and a missing
    /// one stays spent. Throws <see cref="PrivacyBudgetException"/> for a changed setting or an overspent budget, and
    /// <see cref="InvalidDataException"/> for damage. Later saves must go to the same store if it is incremental.
    /// </summary>
    public static Engine Restore(
        PipelineSpec pipeline,
        IReadOnlyList<MetricSpec> metrics,
        NoiseSource noise,
        IStateStore store,
        long newMetricsFrom,
        bool isIncremental = true) =>
        new(pipeline, metrics, noise, newMetricsFrom, (store, isIncremental));

    /// <inheritdoc cref="Aggregator.EventsLeftOutOf"/>
    public long EventsLeftOutOf(int metric) => _core.EventsLeftOutOf(metric);

    /// <inheritdoc cref="Aggregator.Add"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(long tick, long time, ItemId user, ReadOnlySpan<Contribution> offers) => _core.Add(tick, time, user, offers);

    /// <summary>Closes <see cref="NextTick"/> and draws its noise. Returns a release for each metric.</summary>
    public MetricRelease[] Close()
    {
        var measured = _core.Close();
        var releases = new MetricRelease[measured.Length];
        for (var i = 0; i < releases.Length; i++)
            releases[i] = Readout.Of(_plans[i], measured[i]);

        return releases;
    }

    /// <summary>A sum's last release, read from the state again. It draws no noise.</summary>
    public MetricRelease Recall(int metric) => Readout.Of(_plans[metric], _core.Recall(metric));

    /// <inheritdoc cref="Aggregator.Save"/>
    public void Save(IStateStore store, bool isIncremental = true) => _core.Save(store, isIncremental);

    private MetricPlan Plan(MetricTerms terms, Layouts layouts)
    {
        var plan = new MetricPlan(terms, layouts);
        _plans.Add(plan);
        return plan;
    }
}
