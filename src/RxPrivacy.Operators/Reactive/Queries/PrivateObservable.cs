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
        return share.Spec with { Kind = kind, Decay = decay };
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

    private static MetricSpec Listing(MetricSpec spec, IReadOnlyList<string> keys)
    {
        var identity = new Dictionary<string, string>(spec.Identity) { ["keys"] = TextDigest.Of(keys) };
        return spec with { KeyCount = keys.Count, Keys = keys, Identity = identity };
    }

    private static PrivateMetric<PrivateValue> OneValue<T>(Query<T> query) =>
        PrivateMetric<PrivateValue>.Of(query, (_, tick) => EachValue(tick));

    private static IEnumerable<PrivateValue> EachValue(ClosedTick tick)
    {
        var release = tick.Releases[0];
        for (var group = 0; group < release.Count; group++)
            yield return new(tick.Time, release[group]);
    }

    private static PrivateMetric<PrivateValues<TKey>> ByKey<T, TKey>(Query<T> query, Func<Figure, TKey> keyOf)
        where TKey : notnull
    {
        return PrivateMetric<PrivateValues<TKey>>.Of(query, Present);

        IEnumerable<PrivateValues<TKey>> Present(MetricPlan plan, ClosedTick tick) => plan.Spec.Groups is null
            ? [new(tick.Time, group: null, tick.Releases[0], keyOf)]
            : tick.Releases[0].ByGroup().Select(part => new PrivateValues<TKey>(tick.Time, part.Group, part.Figures, keyOf));
    }

    private static IEnumerable<PrivateHistory> Histories(MetricPlan plan, ClosedTick tick)
    {
        var release = tick.Releases[0];
        return Enumerable.Range(0, release.Count).Select(Of);

        PrivateHistory Of(int index)
        {
            // Asking for a figure reads the longest window, so that is done only to learn a group.
            var group = plan.Spec.Groups is null ? null : release[index].Group;
            return new(tick.Time, group, plan.Pipeline, plan.Views.LongestReach, steps => release.AnyWindow!(index, steps));
        }
    }
}
