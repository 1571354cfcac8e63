using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// One paid-for measurement of an Rx pipeline, in this run or an earlier one.
/// <para>Guarantees: its name and its share never change.</para>
/// <para>The caller must: let at most one subscription take it up.</para>
/// </summary>
internal sealed class Charge(string name, Fraction share)
{
    private volatile ISuspendable? _subscription;

    public string Name => name;

    public Fraction Share => share;

    /// <summary>What it measures. Null for one of an earlier run that did not say.</summary>
    public RosterEntry? Metric { get; init; }

    /// <summary>Whether it was paid for in an earlier run.</summary>
    public bool IsRestored { get; init; }

    /// <summary>Whether an earlier run left its state.</summary>
    public bool HasSavedState { get; init; }

    /// <summary>The name of the share that took it up in this run, if one has.</summary>
    public string? TakenBy { get; set; }

    /// <summary>Null until it is taken up, and again once nothing could go on from its state.</summary>
    public ISuspendable? Subscription { get => _subscription; set => _subscription = value; }

    /// <summary>Whether it has a saved state that nothing has taken up.</summary>
    public bool IsWaiting => HasSavedState && TakenBy is null;

    public bool IsLike(MetricSpec metric) => Metric?.IsLike(metric) ?? false;
}

/// <summary>What a subscription measures with, once its share is granted.</summary>
/// <param name="Metric">Its settings, with the name and the share that were granted.</param>
/// <param name="Noise">Its own source of noise.</param>
/// <param name="Hasher">The pipeline's hash of ids.</param>
/// <param name="Store">Where its state is saved.</param>
/// <param name="HasState">Whether the store holds a state to go on from.</param>
/// <param name="IsKept">Whether the store must have the state at once, and each tick before an observer does.</param>
/// <param name="OnEnd">To be called when the subscription ends.</param>
internal sealed record Grant(
    MetricSpec Metric, NoiseSource Noise, ItemHasher Hasher, IAtomicStore Store, bool HasState, bool IsKept, Action OnEnd)
{
    /// <summary>
    /// The dates that any of the pipeline's saved states has pinned, so that all its metrics have the same periods.
    /// </summary>
    public required IReadOnlyDictionary<long, long> PinnedDays { get; init; }
}

/// <summary>A subscription, as the account sees it.</summary>
internal interface ISuspendable
{
    /// <summary>Whether it has completed, failed or been disposed.</summary>
    bool HasEnded { get; }

    /// <summary>Whether its state is whole, and of a kind that can be saved.</summary>
    bool CanGoOn { get; }

    /// <summary>Stops for good, and saves its state if it can go on from there. Returns whether it did.</summary>
    bool StopAndSave();

    /// <summary>Gives the observer whatever is due. After a stop, that is the end of the sequence.</summary>
    void Deliver();
}
