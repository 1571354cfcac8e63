using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>
    /// The sum of a value, with each event weighted by its age. With bounds of 0 and 1, this sums a predicate that can hold
    /// in part.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="decay">How much an event still counts as it ages.</param>
    /// <param name="value">An event's value. It is clamped to the bounds and kept to nine digits of the larger one.</param>
    /// <param name="min">The least value.</param>
    /// <param name="max">The greatest value. The noise grows in proportion to the larger bound.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValue> PrivateDecayedSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.Sum, decay, value, min, max), new ValueReader<T>(value), predicate);

    /// <summary>The number of events, each weighted by its age.</summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValue> PrivateDecayedCount<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.Count, decay), new Reader<T>(), predicate);

    /// <summary>The sum of a value over a sliding <paramref name="window"/>. A part of a tick counts as a whole one.</summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValue> PrivateWindowSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        TimeSpan window,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null) =>
        source.PrivateDecayedSum(share, Decay.Window(window), value, min, max, predicate);

    /// <summary>
    /// The sum of a value over the latest <paramref name="steps"/>: ticks, or events when each event is a step.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValue> PrivateWindowSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        int steps,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null) =>
        source.PrivateDecayedSum(share, Decay.Window(steps), value, min, max, predicate);

    /// <summary>
    /// The sum of a holistic predicate: one whose value for an event may depend on the events before it. For each
    /// subscription, <paramref name="newValue"/> makes the predicate, with state of its own. That is called once for each
    /// event that passes the cap and <paramref name="predicate"/>, in order of time.
    /// </summary>
    /// <remarks>
    /// The guarantee rests on your <paramref name="sensitivity"/>, which nothing can check: the most values that can change when
    /// one event is added or removed, that event's own included. With one step per event, count for an event that is replaced.
    /// </remarks>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValue> PrivateHolisticSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<Func<T, double>> newValue,
        int sensitivity,
        double min,
        double max,
        Func<T, bool>? predicate = null)
    {
        ArgumentNullException.ThrowIfNull(newValue);
        var spec = Spec(share, MetricKind.Holistic, decay) with { Bounds = (min, max), HolisticSensitivity = sensitivity };
        return OneValue(new Query<T>(source, share, () => new HolisticReader<T>(newValue()), predicate) { Spec = spec });
    }
}
