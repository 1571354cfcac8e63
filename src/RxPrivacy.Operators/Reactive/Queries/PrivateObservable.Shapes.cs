using RxPrivacy.Guards;
using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>
    /// The mean of a value, with each event weighted by its age. While the noisy count is too small for a sound
    /// estimate, a release's <see cref="PrivateValue.HasValue"/> is false.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="decay">How much an event still counts as it ages.</param>
    /// <param name="value">An event's value. It is clamped to the bounds.</param>
    /// <param name="min">The least value.</param>
    /// <param name="max">The greatest value. The noise grows with the distance between the bounds.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValue> PrivateMean<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.Mean, decay, value, min, max), new ValueReader<T>(value), predicate);

    /// <summary>
    /// The population variance of a value, with each event weighted by its age. With too little data, a release has no
    /// value.
    /// </summary>
    /// <inheritdoc cref="PrivateMean"/>
    public static PrivateMetric<PrivateValue> PrivateVariance<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null) =>
        Measure(source, share, Spec(share, MetricKind.Variance, decay, value, min, max), new ValueReader<T>(value), predicate);

    /// <summary>
    /// Quantiles of a value at the given <paramref name="ranks"/>, such as 0.5 and 0.95, all for one share. The bounds are
    /// cut into <paramref name="resolution"/> equal parts; fewer parts need less data. With too little data, a release has
    /// no value.
    /// </summary>
    /// <inheritdoc cref="PrivateMean"/>
    public static PrivateMetric<PrivateValues<double>> PrivateQuantiles<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> value,
        double min,
        double max,
        IEnumerable<double> ranks,
        Func<T, bool>? predicate = null,
        int resolution = 100)
    {
        var spec = Spec(share, MetricKind.Quantiles, decay, value, min, max) with { Resolution = resolution };
        return AtRanks(source, share, spec, value, ranks, predicate);
    }

    /// <summary>
    /// Quantiles of a value with a long tail, such as a latency. The bounds are cut into <paramref name="resolution"/> parts of
    /// equal ratio, so <paramref name="min"/> must be above 0.
    /// </summary>
    /// <inheritdoc cref="PrivateQuantiles"/>
    public static PrivateMetric<PrivateValues<double>> PrivateLogQuantiles<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> value,
        double min,
        double max,
        IEnumerable<double> ranks,
        Func<T, bool>? predicate = null,
        int resolution = 100)
    {
        var spec = Spec(share, MetricKind.Quantiles, decay, value, min, max) with { Resolution = resolution, IsLogScale = true };
        return AtRanks(source, share, spec, value, ranks, predicate);
    }

    private static PrivateMetric<PrivateValues<double>> AtRanks<T>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Func<T, double> value,
        IEnumerable<double> ranks,
        Func<T, bool>? predicate)
    {
        ArgumentNullException.ThrowIfNull(ranks);
        double[] listed = [.. ranks.Take(Limits.Views + 1)];
        var reader = new ValueReader<T>(value);
        var query = new Query<T>(source, share, () => reader, predicate) { Spec = spec with { Ranks = listed } };
        return ByKey(query, figure => listed[figure.Index]);
    }
}
