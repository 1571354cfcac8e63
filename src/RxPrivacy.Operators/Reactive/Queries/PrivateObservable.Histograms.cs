using RxPrivacy.Reactive.Subscriptions;
using RxPrivacy.Specs;

namespace RxPrivacy;

public static partial class PrivateObservable
{
    /// <summary>A decayed count for each of a public list of keys. All keys together cost what one count does.</summary>
    /// <typeparam name="T">The type of the events.</typeparam>
    /// <typeparam name="TKey">The type of the keys.</typeparam>
    /// <param name="source">The events.</param>
    /// <param name="share">The part of the budget that each subscription spends.</param>
    /// <param name="decay">How much an event still counts as it ages.</param>
    /// <param name="key">An event's key.</param>
    /// <param name="keys">The keys to release, in order: up to 1,000,000. Events with other keys are skipped.</param>
    /// <param name="predicate">Which events take part; all, unless given.</param>
    /// <param name="top">Releases only this many keys, those with the largest noisy values.</param>
    /// <returns>A release for each step.</returns>
    public static PrivateMetric<PrivateValues<TKey>> PrivateDecayedHistogram<T, TKey>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, TKey?> key,
        IEnumerable<TKey> keys,
        Func<T, bool>? predicate = null,
        int? top = null)
        where TKey : notnull
    {
        var spec = Spec(share, MetricKind.Histogram, decay) with { Top = top };
        return OverListedKeys(source, share, spec, key, keys, value: null, predicate);
    }

    /// <summary>
    /// A decayed sum of <paramref name="value"/>, clamped from <paramref name="min"/> to <paramref name="max"/>, for each
    /// of a public list of keys.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedHistogram{T, TKey}(IObservable{T}, BudgetShare{T}, Decay, Func{T, TKey},
    ///     IEnumerable{TKey}, Func{T, bool}, int?)"/>
    public static PrivateMetric<PrivateValues<TKey>> PrivateDecayedHistogram<T, TKey>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, TKey?> key,
        IEnumerable<TKey> keys,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null,
        int? top = null)
        where TKey : notnull
    {
        var spec = Spec(share, MetricKind.Histogram, decay, value, min, max) with { Top = top };
        return OverListedKeys(source, share, spec, key, keys, value, predicate);
    }

    /// <summary>
    /// A decayed count for each key that a private test finds common enough, sorted by key. A key that has been selected
    /// stays so. The pipeline needs a <see cref="PrivacyPipeline{T}.Delta"/>.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedHistogram{T, TKey}(IObservable{T}, BudgetShare{T}, Decay, Func{T, TKey},
    ///     IEnumerable{TKey}, Func{T, bool}, int?)"/>
    public static PrivateMetric<PrivateValues<string>> PrivateDecayedHistogram<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, string?> key,
        Func<T, bool>? predicate = null,
        int? top = null)
    {
        var spec = Spec(share, MetricKind.Histogram, decay) with { Top = top };
        return OverSelectedKeys(source, share, spec, key, value: null, predicate);
    }

    /// <summary>
    /// A decayed sum of <paramref name="value"/>, clamped from <paramref name="min"/> to <paramref name="max"/>, for each key
    /// that a private test finds common enough, sorted by key. The pipeline needs a <see cref="PrivacyPipeline{T}.Delta"/>.
    /// </summary>
    /// <inheritdoc cref="PrivateDecayedHistogram{T, TKey}(IObservable{T}, BudgetShare{T}, Decay, Func{T, TKey},
    ///     IEnumerable{TKey}, Func{T, bool}, int?)"/>
    public static PrivateMetric<PrivateValues<string>> PrivateDecayedHistogram<T>(
        this IObservable<T> source,
        BudgetShare<T> share,
        Decay decay,
        Func<T, string?> key,
        Func<T, double> value,
        double min,
        double max,
        Func<T, bool>? predicate = null,
        int? top = null)
    {
        var spec = Spec(share, MetricKind.Histogram, decay, value, min, max) with { Top = top };
        return OverSelectedKeys(source, share, spec, key, value, predicate);
    }

    private static PrivateMetric<PrivateValues<TKey>> OverListedKeys<T, TKey>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Func<T, TKey?> key,
        IEnumerable<TKey> keys,
        Func<T, double>? value,
        Func<T, bool>? predicate)
        where TKey : notnull
    {
        ArgumentNullException.ThrowIfNull(key);
        ArgumentNullException.ThrowIfNull(keys);
        var listed = new ListedValues<TKey>(keys, nameof(keys), "key");
        var texts = listed.Texts;
        var reader = new ListedKeyReader<T, TKey>(key, listed.Places, value);
        var query = new Query<T>(source, share, () => reader, predicate) { Spec = Listing(spec, texts) };
        return ByKey(query, figure => listed.Values[figure.Index]);
    }

    private static PrivateMetric<PrivateValues<string>> OverSelectedKeys<T>(
        IObservable<T> source,
        BudgetShare<T> share,
        MetricSpec spec,
        Func<T, string?> key,
        Func<T, double>? value,
        Func<T, bool>? predicate)
    {
        ArgumentNullException.ThrowIfNull(key);
        var query = new Query<T>(source, share, () => new UnlistedKeyReader<T>(key, value), predicate) { Spec = spec };
        return ByKey(query, figure => figure.Key!);
    }
}
