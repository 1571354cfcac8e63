using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Http;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Worker.Hosting;

/// <summary>What <c>--health</c> and <c>--counters</c> serve.</summary>
internal static class OperatorEndpoints
{
    public static RequestDelegate Health(DurablePipeline pipeline) => context => context.Request.Path.Value switch
    {
        "/live" => Verdict(context, pipeline.IsLive, "live"),
        "/ready" => Verdict(context, pipeline.IsReady, "ready"),
        _ => HttpEndpoint.Text(context, StatusCodes.Status404NotFound, "Ask for /live or /ready.\n"),
    };

    public static Task Counters(HttpContext context) => context.Request.Path.Value is "/metrics" or "/"
        ? HttpEndpoint.Text(context, StatusCodes.Status200OK, Collect(), PrometheusText.ContentType)
        : HttpEndpoint.Text(context, StatusCodes.Status404NotFound, "Ask for /metrics.\n");

    private static Task Verdict(HttpContext context, bool holds, string word) =>
        HttpEndpoint.Text(context, holds ? StatusCodes.Status200OK : StatusCodes.Status503ServiceUnavailable, holds ? $"{word}\n" : $"not {word}\n");

    private static string Collect()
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
            var (suffix, type) = instrument is ObservableCounter<long> ? ("_total", "counter") : ("", "gauge");
            text.Add(instrument.Name.Replace('.', '_') + suffix, type, instrument.Description, value, tags.ToArray().Select(tag => (tag.Key, tag.Value)));
        });
        listener.Start();
        listener.RecordObservableInstruments();
        return $"# NOT PRIVATE: these are exact facts about the data, for the operator alone.\n{text}";
    }
}
