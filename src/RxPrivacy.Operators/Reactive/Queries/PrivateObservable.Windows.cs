using RxPrivacy.Guards;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>The sums over several sliding <paramref name="windows"/>, all from one measurement and for one share.</summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValues<TimeSpan>> PrivateWindowSums<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        IEnumerable<TimeSpan> windows,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null)
    {
        ArgumentNullException.ThrowIfNull(windows);
        var decay = Decay.Windows(windows);
        var spec = Spec(share, MetricKind.Sum, decay, value, min, max);
        var query = new Query<T>(source, share, () => new ValueReader<T>(value), predicate) { Spec = spec, ListsWindows = true };
        return ByKey(query, figure => decay.Durations[figure.View]);
    }

    /// <summary>
    /// The sums over several sliding <paramref name="windows"/>, given in steps, all from one measurement and for one
    /// share.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateValues<int>> PrivateWindowSums<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        IEnumerable<int> windows,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null)
    {
        ArgumentNullException.ThrowIfNull(windows);
        var decay = Decay.Windows(windows);
        var spec = Spec(share, MetricKind.Sum, decay, value, min, max);
        var query = new Query<T>(source, share, () => new ValueReader<T>(value), predicate) { Spec = spec, ListsWindows = true };
        return ByKey(query, figure => (int)decay.Steps[figure.View]);
    }

    /// <summary>
    /// Sums over windows that are chosen after the fact, up to the <paramref name="longest"/>, which is a
    /// <see cref="Decay.Window(TimeSpan)"/>. Any number of them can be read for the one share.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedSum"/>
    public static PrivateMetric<PrivateHistory> PrivateAnyWindowSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay longest,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null)
    {
        Require.That(longest?.Kind == DecayKind.Window, nameof(longest), "longest must be a Decay.Window.");
        var spec = Spec(share, MetricKind.Sum, longest, value, min, max) with { AnyWindow = true };
        var query = new Query<T>(source, share, () => new ValueReader<T>(value), predicate) { Spec = spec };
        return PrivateMetric<PrivateHistory>.Of(query, Histories);
    }
}
