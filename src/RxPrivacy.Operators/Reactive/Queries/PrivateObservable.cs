using System.Reactive.Linq;
using RxPrivacy.Engines;
using RxPrivacy.Planning;
using RxPrivacy.Reactive.Subscriptions;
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
        Measure(source, share, spec, () => reader, predicate, OneValue);

    private static PrivateMetric<PrivateValues<TKey>> Measure<T, TKey>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Reader<T> reader,
        Func<T, bool>? predicate,
        Func<Figure, TKey> keyOf)
        where TKey : notnull
    {
        PrivateValues<TKey> ByKey(MetricPlan plan, DateTimeOffset time, MetricRelease release) => new(time, release, keyOf);
        return Measure(source, share, spec, () => reader, predicate, ByKey);
    }

    private static PrivateValue OneValue(MetricPlan plan, DateTimeOffset time, MetricRelease release) => new(time, release[0]);

    private static PrivateMetric<TRelease> Measure<T, TRelease>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Func<Reader<T>> newReader,
        Func<T, bool>? predicate,
        Func<MetricPlan, DateTimeOffset, MetricRelease, TRelease> present)
    {
        ArgumentNullException.ThrowIfNull(source);
        var pipeline = share.Pipeline;
        var plan = MetricPlan.Create(pipeline.Spec, spec);
        return new(Observable.Create<TRelease>(Subscribe), plan.Forecast);

        // What is thrown in here, a refusal above all, reaches the observer as OnError.
        IDisposable Subscribe(IObserver<TRelease> observer)
        {
            var reader = newReader();
            var firstTick = pipeline.Clock.FirstTick;
            var subscription = pipeline.Account.Open(spec, pipeline.UnsafeNoise, grant =>
            {
                var engine = grant.Saved is { } saved
                    ? Engine.Restore(pipeline.Spec, [spec], grant.Noise, saved, firstTick, isIncremental: false)
                    : Engine.Create(pipeline.Spec, [spec], grant.Noise, firstTick);
                var selectors = new Selectors<T>(pipeline, grant.Hasher, reader, predicate);
                return new Subscription<T, TRelease>(pipeline, engine, selectors, Present, observer);
            });

            // Only now that its share is charged does it touch the source.
            return subscription.Run(source);
        }

        TRelease Present(DateTimeOffset time, MetricRelease release) => present(plan, time, release);
    }
}
