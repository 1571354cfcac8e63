using System.Reactive.Linq;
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
        return new MetricSpec { Name = share.Name, Share = share.Fraction, Mechanism = share.Mechanism, Kind = kind, Decay = decay };
    }

    private static MetricSpec Spec<T>(BudgetShare<T> share, MetricKind kind, Decay decay, Func<T, double> value, double min, double max)
    {
        ArgumentNullException.ThrowIfNull(value);
        return Spec(share, kind, decay) with { Bounds = (min, max) };
    }

    private static PrivateMetric<PrivateValue> Measure<T>(IObservable<T> source, BudgetShare<T> share, MetricSpec spec, Reader<T> reader, Func<T, bool>? predicate) =>
        Measure(source, share, spec, () => reader, predicate, OneValue);

    private static PrivateMetric<PrivateValues<TKey>> Measure<T, TKey>(
        IObservable<T> source, BudgetShare<T> share, MetricSpec spec, Reader<T> reader, Func<T, bool>? predicate, Func<Figure, TKey> keyOf)
        where TKey : notnull =>
        Measure(source, share, spec, () => reader, predicate, (_, time, release) => new PrivateValues<TKey>(time, release, keyOf));

    private static PrivateValue OneValue(MetricPlan plan, DateTimeOffset time, MetricRelease release) => new(time, release[0]);

    private static PrivateMetric<TRelease> Measure<T, TRelease>(
        IObservable<T> source, BudgetShare<T> share, MetricSpec spec, Func<Reader<T>> newReader, Func<T, bool>? predicate, Func<MetricPlan, DateTimeOffset, MetricRelease, TRelease> present)
    {
        ArgumentNullException.ThrowIfNull(source);
        var pipeline = share.Pipeline;
        var plan = MetricPlan.Create(pipeline.Spec, spec);

        // What is thrown in here, a refusal above all, reaches the observer as OnError.
        var releases = Observable.Create<TRelease>(observer =>
        {
            var reader = newReader();
            return pipeline.Account.Open(pipeline.Spec, spec, pipeline.Clock.FirstTick, pipeline.UnsafeNoise, (engine, hasher) =>
                new Subscription<T, TRelease>(pipeline, engine, new Selectors<T>(pipeline, hasher, reader, predicate), (time, release) => present(plan, time, release), observer)).Run(source);
        });
        return new(releases, plan.Forecast);
    }
}
