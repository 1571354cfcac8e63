using RxPrivacy.Planning;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Reactive.Ticks;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy;

/// <summary>
/// The private operators. Each checks its arguments when it is called, and returns a <see cref="PrivateMetric{TRelease}"/>,
/// whose remarks say what subscribing does. Bounds and keys are public: they must not come from the data.
/// </summary>
public static partial class PrivateObservable
{
    private static MetricSpec Spec<T>(BudgetShare<T> share, MetricKind kind, Decay decay)
    {
        ArgumentNullException.ThrowIfNull(share);
        ArgumentNullException.ThrowIfNull(decay);
        return new() { Name = share.Name, Share = share.Fraction, Mechanism = share.Mechanism, Kind = kind, Decay = decay };
    }

    private static MetricSpec Spec<T>(
        BudgetShare<T> share, MetricKind kind, Decay decay, Func<T, double> value, double min, double max)
    {
        ArgumentNullException.ThrowIfNull(value);
        return Spec(share, kind, decay) with { Bounds = (min, max) };
    }

    private static PrivateMetric<PrivateValue> Measure<T>(
        IObservable<T> source, BudgetShare<T> share, MetricSpec spec, Reader<T> reader, Func<T, bool>? predicate) =>
        OneValue(new Query<T>(source, share, () => reader, predicate) { Spec = spec });

    private static PrivateMetric<PrivateValue> OneValue<T>(Query<T> query) =>
        PrivateMetric<PrivateValue>.Of(query, (_, tick) => new(tick.Time, tick.Releases[0][0]));

    private static PrivateMetric<PrivateValues<TKey>> ByKey<T, TKey>(Query<T> query, Func<Figure, TKey> keyOf)
        where TKey : notnull =>
        PrivateMetric<PrivateValues<TKey>>.Of(query, (_, tick) => new(tick.Time, tick.Releases[0], keyOf));

    private static PrivateHistory History(MetricPlan plan, ClosedTick tick) =>
        new(tick.Time, plan.Pipeline, plan.Views.LongestReach, tick.Releases[0].AnyWindow!);
}
