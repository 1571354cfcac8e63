using System.Diagnostics.Metrics;
using RxPrivacy.Reactive.Outputs;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>
/// The latest published tick, as gauges. They hold private values alone, so they have a meter apart from the exact counters'.
/// The pipeline's thread adds, and any thread may collect.
/// </summary>
internal sealed class ReleaseMeter : IDisposable
{
    public const string MeterName = "RxPrivacy.Releases";

    private readonly Meter _meter = new(MeterName);
    private readonly GaugeSet _gauges;

    // The releases of the latest tick that has begun to arrive.
    private List<PublishedRelease> _arriving = [];

    public ReleaseMeter() => _gauges = new(_meter, "rxprivacy.release.value", prefix: "rxprivacy.release");

    /// <inheritdoc cref="GaugeSet.IsWatched"/>
    public bool IsWatched => _gauges.IsWatched;

    public void Add(PublishedRelease release)
    {
        if (_arriving is [var earlier, ..] && earlier.Time != release.Time)
            _arriving.Clear();

        _arriving.Add(release);
    }

    /// <summary>Hears that the ticks which have been added are whole.</summary>
    public void ShowLatestTick()
    {
        _gauges.Show(_arriving.Select(Tagged));
        _arriving = [];
    }

    /// <summary>Shows nothing until the next tick.</summary>
    public void Clear()
    {
        _arriving.Clear();
        ShowLatestTick();
    }

    public void Dispose() => _meter.Dispose();

    private static TaggedValue Tagged(PublishedRelease release)
    {
        var labels = release.Series.Labels().Prepend((Name: "pipeline", Value: release.Pipeline));
        var tags = labels.Select(label => new KeyValuePair<string, object?>(label.Name, label.Value));
        return new(new PrivateValue(release.Time, release.Figure), [.. tags]);
    }
}
