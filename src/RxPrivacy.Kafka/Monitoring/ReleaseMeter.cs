using System.Diagnostics.Metrics;
using System.Globalization;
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

    public void Dispose() => _meter.Dispose();

    private static TaggedValue Tagged(PublishedRelease release)
    {
        KeyValuePair<string, object?>[] tags =
        [
            new("pipeline", release.Pipeline),
            new("metric", release.Metric),
            new("key", release.Key),
            new("window", release.Window),
            new("rank", release.Rank?.ToString(CultureInfo.InvariantCulture)),
        ];
        return new(new PrivateValue(release.Time, release.Figure), Array.FindAll(tags, tag => tag.Value is not null));
    }
}
