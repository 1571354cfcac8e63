using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>
    /// A decayed count for each band of a number. The edges 18 and 30 give the keys <c>..18</c>, <c>18..30</c> and <c>30..</c>.
    /// A band holds its lower edge.
    /// </summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="decay">How much an event still counts as it ages.</param>
    /// <param name="number">The number that decides an event's band.</param>
    /// <param name="edges">The public edges between the bands, rising.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <param name="top">Releases only this many bands, those with the largest noisy values.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValues<string>> PrivateBinnedCount<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> number,
        IEnumerable<double> edges,
        Func<T, bool>? predicate = null,
        int? top = null)
    {
        var spec = Spec(share, MetricKind.Histogram, decay) with { Top = top };
        return OverBins(source, share, spec, number, edges, value: null, predicate);
    }

    /// <summary>
    /// A decayed sum of <paramref name="value"/>, clamped from <paramref name="min"/> to <paramref name="max"/>, for each band
    /// of a number.
    /// </summary>
    /// <inheritdoc cref="PrivateBinnedCount"/>
    public static PrivateMetric<PrivateValues<string>> PrivateBinnedSum<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, double> number,
        IEnumerable<double> edges,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null,
        int? top = null)
    {
        var spec = Spec(share, MetricKind.Histogram, decay, value, min, max) with { Top = top };
        return OverBins(source, share, spec, number, edges, value, predicate);
    }

    private static PrivateMetric<PrivateValues<string>> OverBins<T>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Func<T, double> number,
        IEnumerable<double> edges,
        Func<T, double>? value,
        Func<T, bool>? predicate)
    {
        ArgumentNullException.ThrowIfNull(number);
        ArgumentNullException.ThrowIfNull(edges);
        var bins = new NumberBins(edges, nameof(edges));
        var reader = new BinReader<T>(number, bins, value);
        var query = new Query<T>(source, share, () => reader, predicate) { Spec = Listing(spec, bins.Keys) };
        return ByKey(query, figure => bins.Keys[figure.Index]);
    }
}
