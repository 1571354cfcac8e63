using System.Diagnostics.Metrics;
using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Monitoring;

namespace RxPrivacy.Worker.Hosting;

/// <summary>What <c>--health</c> and <c>--counters</c> serve.</summary>
internal static class OperatorEndpoints
{
    /// <summary>Has the host serve /live and /ready, if there is an address for them.</summary>
    public static void AddHealth(IServiceCollection services, IPEndPoint? address) => HttpEndpoint.Add(
        services, "/live and /ready", address, provider => Health(provider.GetRequiredService<DurablePipeline>()));

    /// <summary>Has the host serve the exact counters, if there is an address for them.</summary>
    public static void AddCounters(IServiceCollection services, IPEndPoint? address) =>
        HttpEndpoint.Add(services, "exact counters, which are not private,", address, _ => Counters);

    private static RequestDelegate Health(DurablePipeline pipeline) => context => context.Request.Path.Value switch
    {
        "/live" => Verdict(context, pipeline.IsLive, "live"),
        "/ready" => Verdict(context, pipeline.IsReady, "ready"),
        _ => HttpEndpoint.Reply(context, StatusCodes.Status404NotFound, "Ask for /live or /ready.\n"),
    };

    private static Task Counters(HttpContext context) => context.Request.Path.Value is "/metrics" or "/"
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
