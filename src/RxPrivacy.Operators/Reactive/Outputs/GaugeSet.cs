using System.Diagnostics.Metrics;

namespace RxPrivacy.Reactive.Outputs;

/// <summary>One series' latest release, with the tags that tell it from the others.</summary>
internal readonly record struct TaggedValue(PrivateValue Release, KeyValuePair<string, object?>[] Tags);

/// <summary>
/// Gauges for released values, their intervals and their noise. Collecting reads what was released, so it draws no noise and
/// spends nothing. A series with too little data is left out.
/// </summary>
internal sealed class GaugeSet
{
    private readonly Instrument[] _gauges;
    private volatile IEnumerable<TaggedValue> _latest = [];
    private volatile bool _isClosed;

    /// <param name="meter">The meter that has the gauges for as long as it lives.</param>
    /// <param name="valueName">The name of the values' gauge.</param>
    /// <param name="prefix">How the names of the other three begin.</param>
    public GaugeSet(Meter meter, string valueName, string prefix)
    {
        _gauges =
        [
            Gauge(valueName, release => release.Value, "The latest private value."),
            Gauge($"{prefix}.low", release => release.Low, "The lower end of the private value's interval."),
            Gauge($"{prefix}.high", release => release.High, "The upper end of the private value's interval."),
            Gauge($"{prefix}.std_dev", release => release.StdDev, "The standard deviation of the private value's noise."),
        ];

        Instrument Gauge(string name, Func<PrivateValue, double> read, string description) =>
            meter.CreateObservableGauge(name, () => Measure(read), unit: null, description);
    }

    /// <summary>Whether anything listens.</summary>
    public bool IsWatched => Array.Exists(_gauges, gauge => gauge.Enabled);

    /// <summary>Replaces all series. The sequence is read at each collection, from any thread.</summary>
    public void Show(IEnumerable<TaggedValue> latest) => _latest = latest;

    /// <summary>Empties the gauges for good. A meter cannot drop single instruments.</summary>
    public void Close() => _isClosed = true;

    private IEnumerable<Measurement<double>> Measure(Func<PrivateValue, double> read)
    {
        var shown = _isClosed ? [] : _latest.Where(series => series.Release.HasValue);
        return shown.Select(series => new Measurement<double>(read(series.Release), series.Tags));
    }
}
