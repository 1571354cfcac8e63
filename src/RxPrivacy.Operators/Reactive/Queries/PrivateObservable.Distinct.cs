using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>
    /// The number of distinct items, ever or in a sliding window. It keeps a keyed hash of each item that still counts.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TKey">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="key">An event's item.</param>
    /// <param name="decay">A <see cref="Decay.Window(TimeSpan)"/> or a running total, which it is unless given.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValue> PrivateDistinctCount<T, TKey>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Func<T, TKey> key,
        Decay? decay = null,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.Distinct, decay ?? Decay.None), Items(key), predicate);

    /// <summary>
    /// The number of distinct users of a pipeline that has a <see cref="PrivacyPipeline{T}.User"/>. As a running total, or in a
    /// window at least as long as the cap's period, no event is left out and the noise does not depend on the cap. With
    /// groups, a user counts in their first <c>maxKeys</c> of each period, which is the cap unless given, and the noise grows
    /// with that. Selected groups keep the cap on events too.
    /// </summary>
    /// <inheritdoc cref="PrivateDistinctCount"/>
    public static PrivateMetric<PrivateValue> PrivateDistinctUsers<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay? decay = null,
        Func<T, bool>? predicate = null)
    {
        var spec = Spec(share, MetricKind.Distinct, decay ?? Decay.None) with { CountsUsers = true };
        var hasUser = share.Pipeline.Spec.MaxEventsPerUser is not null;
        Require.That(hasUser, nameof(share), "The pipeline has no User. Give it one, or use PrivateDistinctCount.");
        return Measure(source, share, spec, new Reader<T>(), predicate);
    }

    /// <summary>The number of new items: each counts once, at its first event, and fades from then under any decay.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TKey">A string, a number, a <see cref="Guid"/>, a date, an enum or a tuple of those.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="decay">How much a first appearance still counts as it ages.</param>
    /// <param name="key">An event's item.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValue> PrivateFirstSeenCount<T, TKey>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, TKey> key,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.FirstSeen, decay), Items(key), predicate);

    private static ItemReader<T, TKey> Items<T, TKey>(Func<T, TKey> key)
    {
        ArgumentNullException.ThrowIfNull(key);
        ItemIds.RequireSupported<TKey>(nameof(key));
        return new(key);
    }
}
