using System.Diagnostics.Metrics;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Kafka.Monitoring;

/// <summary>
/// Exact facts about the data since this process started, for the operator alone. The pipeline's thread writes them;
/// listeners read them when they collect, so counting costs an increment.
/// </summary>
internal sealed class PipelineCounters
{
    public const string MeterName = "RxPrivacy.Kafka";

    public RejectionCounts Rejections { get; } = new();

    public long RecordsRead { get; set; }

    public long RecordsLost { get; set; }

    public long RecordsBehind { get; set; }

    public long EventsAccepted { get; set; }

    public long EventsOverCap { get; set; }

    public long TicksPublished { get; set; }

    /// <summary>It is worked out when it is read, so that it follows the clock whatever the pipeline is waiting for.</summary>
    public long TicksBehind => CountTicksBehind();

    public Func<long> CountTicksBehind { private get; set; } = () => 0;

    public long ReleasesPublished { get; set; }

    public long BatchesRefused { get; set; }

    /// <summary>Whether another worker holds the state, and this one waits for it.</summary>
    public bool IsStandby { get; set; }

    /// <summary>Offers the counters through System.Diagnostics.Metrics until the meter is disposed.</summary>
    public Meter Publish(string pipeline)
    {
        var meter = new Meter(MeterName);
        KeyValuePair<string, object?> tag = new("pipeline", pipeline);
        Counter("records.read", () => RecordsRead, "Input records read");
        Counter("records.lost", () => RecordsLost, "Input offsets that were deleted before they were read");
        Counter("events.accepted", () => EventsAccepted, "Events that were in time for their tick");
        Counter("events.over_cap", () => EventsOverCap, "Events past their user's cap, in the metric that has left out the most");
        Counter("ticks.published", () => TicksPublished, "Ticks published");
        Counter("releases.published", () => ReleasesPublished, "Records sent to the output topic");
        Counter("batches.refused", () => BatchesRefused, "Batches that were damaged, or made under other settings");
        Gauge("records.behind", () => RecordsBehind, "Input records not yet read");
        Gauge("ticks.behind", () => TicksBehind, "Ticks that are due and not yet published");
        Gauge("standby", () => IsStandby ? 1 : 0, "1 while another worker holds the state");
        meter.CreateObservableCounter(
            "rxprivacy.events.rejected",
            () => Rejections.All.Select(rejection => new Measurement<long>(
                rejection.Count,
                tag,
                new("cause", rejection.Cause.Label()),
                new("field", rejection.Field ?? ""))),
            description: Described("Events, or fields of events, that were passed over"));
        meter.CreateObservableCounter(
            "rxprivacy.events.remarked",
            () => Rejections.Remarks.Select(remark => new Measurement<long>(
                remark.Count,
                tag,
                new("sign", remark.Label),
                new("field", remark.Field),
                new("setting", remark.Setting))),
            description: Described("Events that were clamped, or show a sign of being misread"));
        return meter;

        void Counter(string name, Func<long> read, string what) =>
            meter.CreateObservableCounter($"rxprivacy.{name}", () => Tagged(read()), description: Described(what));

        void Gauge(string name, Func<long> read, string what) =>
            meter.CreateObservableGauge($"rxprivacy.{name}", () => Tagged(read()), description: Described(what));

        Measurement<long> Tagged(long value) => new(value, tag);
    }

    private static string Described(string what) => $"{what}. Exact, and not private.";
}
