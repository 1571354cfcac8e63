using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Http;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Web.Endpoints;

/// <summary>The answers about health, and the exact counters.</summary>
internal static class OperatorEndpoints
{
    public static RequestDelegate Health(DurablePipeline pipeline) => context => context.Request.Path.Value switch
    {
        "/live" => Verdict(context, pipeline.IsLive, "live"),
        "/ready" when pipeline.IsStandby => Verdict(context, holds: false, "ready: waiting, as a standby"),
        "/ready" => Verdict(context, pipeline.IsReady, "ready"),
        _ => HttpEndpoint.Reply(context, StatusCodes.Status404NotFound, "Ask for /live or /ready.\n"),
    };

    public static Task Counters(HttpContext context) => context.Request.Path.Value is "/metrics" or "/"
        ? HttpEndpoint.Reply(context, StatusCodes.Status200OK, CounterText(), PrometheusText.ContentType)
        : HttpEndpoint.Reply(context, StatusCodes.Status404NotFound, "Ask for /metrics.\n");

    private static Task Verdict(HttpContext context, bool holds, string word) => holds
        ? HttpEndpoint.Reply(context, StatusCodes.Status200OK, $"{word}\n")
        : HttpEndpoint.Reply(context, StatusCodes.Status503ServiceUnavailable, $"not {word}\n");

    private static string CounterText()
    {
        var text = new PrometheusText();
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter.Name == PipelineCounters.MeterName)
                listener.EnableMeasurementEvents(instrument);
        };
        listener.SetMeasurementEventCallback<long>((instrument, value, tags, _) =>
        {
            var name = instrument.Name.Replace('.', '_');
            var labels = tags.ToArray().Select(tag => (tag.Key, tag.Value));
            if (instrument is ObservableCounter<long>)
                text.Add($"{name}_total", "counter", instrument.Description, value, labels);
            else
                text.Add(name, "gauge", instrument.Description, value, labels);
        });
        listener.Start();
        listener.RecordObservableInstruments();
        return $"# NOT PRIVATE: these are exact facts about the data, for the operator alone.\n{text}";
    }
}
