using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Reactive.Disposables;
using System.Reactive.Linq;
using RxPrivacy.Reactive.Outputs;

namespace RxPrivacy;

/// <summary>Releases as gauges of System.Diagnostics.Metrics, which OpenTelemetry exports once it is given the meter.</summary>
public static class PrivateGauges
{
    private static readonly PrivateGroup NoGroup = new([], isList: true);

    /// <summary>
    /// Subscribes once, and shows the latest release in the gauges <c>name</c>, <c>name.low</c>, <c>name.high</c> and
    /// <c>name.std_dev</c>. Collecting them draws no noise and spends nothing.
    /// </summary>
    /// <remarks>
    /// They are empty before the first release, with too little data, and after an error or disposal. Each group has a series,
    /// with the tag <c>group</c>.
    /// </remarks>
    /// <param name="releases">A private metric.</param>
    /// <param name="meter">The meter to add the gauges to.</param>
    /// <param name="name">The name of the values' gauge.</param>
    /// <param name="onError">Takes the sequence's error, such as a refusal. Without it, that is thrown.</param>
    /// <returns>The subscription.</returns>
    public static IDisposable ExportTo(
        this IObservable<PrivateValue> releases, Meter meter, string name, Action<Exception>? onError = null) =>
        Export(releases, meter, name, release => (release.Group, [new(release, Tags: [])]), onError);

    /// <summary>The same, with a series for each key, window or rank. The <paramref name="tag"/> holds it, as text.</summary>
    /// <inheritdoc cref="ExportTo(IObservable{PrivateValue}, Meter, string, Action{Exception})"/>
    public static IDisposable ExportTo<TKey>(
        this IObservable<PrivateValues<TKey>> releases,
        Meter meter,
        string name,
        string tag = "key",
        Action<Exception>? onError = null)
        where TKey : notnull
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(tag);
        return Export(releases, meter, name, release => (release.Group, release.Select(Tagged)), onError);

        TaggedValue Tagged(KeyValuePair<TKey, PrivateValue> series) =>
            new(series.Value, [new(tag, Convert.ToString(series.Key, CultureInfo.InvariantCulture))]);
    }

    private static CompositeDisposable Export<TRelease>(
        IObservable<TRelease> releases,
        Meter meter,
        string name,
        Func<TRelease, (PrivateGroup? Group, IEnumerable<TaggedValue> Series)> seriesOf,
        Action<Exception>? onError)
    {
        ArgumentNullException.ThrowIfNull(releases);
        ArgumentNullException.ThrowIfNull(meter);
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        var gauges = new GaugeSet(meter, name, prefix: name);
        ConcurrentDictionary<PrivateGroup, IEnumerable<TaggedValue>> latest = [];
        gauges.Show(latest.SelectMany(group => group.Value));
        var series = releases.Select(seriesOf).Do(onNext: _ => { }, onError: _ => gauges.Show([]));
        var subscription = onError is null ? series.Subscribe(Keep) : series.Subscribe(Keep, onError);
        return new(subscription, Disposable.Create(gauges.Close));

        void Keep((PrivateGroup? Group, IEnumerable<TaggedValue> Series) release) =>
            latest[release.Group ?? NoGroup] = release.Series.Select(WithGroup);
    }

    private static TaggedValue WithGroup(TaggedValue series)
    {
        var labels = series.Release.Group?.Labels() ?? [];
        var tags = labels.Select(label => new KeyValuePair<string, object?>(label.Name, label.Value));
        return series with { Tags = [.. tags, .. series.Tags] };
    }
}
