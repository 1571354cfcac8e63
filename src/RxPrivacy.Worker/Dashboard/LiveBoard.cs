using System.Net;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Topics;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Hosting;

namespace RxPrivacy.Worker.Dashboard;

/// <summary>What <c>--serve</c> serves. All that it knows is the settings and the records of the output topic.</summary>
internal sealed partial class LiveBoard(DurablePipeline pipeline, ILogger<LiveBoard> logger) : BackgroundService
{
    private const string Html = "text/html; charset=utf-8";

    private static readonly TimeSpan ReadinessInterval = TimeSpan.FromMilliseconds(100);

    private readonly Lock _gate = new();
    private readonly Board _board = new(pipeline.Definition);
    private readonly List<PublishedRelease> _arriving = [];

    // Both are made when they are first asked for after a change.
    private Markup? _panels;
    private string? _gauges;

    /// <summary>Has the host serve the page and the private values, if there is an address for them.</summary>
    public static void Add(IServiceCollection services, IPEndPoint? address, Action<string>? onListening = null)
    {
        if (address is null)
            return;

        const string Purpose = "the live page, and private values at /metrics,";
        services.AddSingleton<LiveBoard>();
        services.AddHostedService(provider => provider.GetRequiredService<LiveBoard>());
        HttpEndpoint.Add(services, Purpose, address, provider => provider.GetRequiredService<LiveBoard>().Answer, onListening);
    }

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        // Ticks are shown whole or not at all.
        pipeline.Releases.Subscribe(_arriving.Add);
        pipeline.TicksPublished += () =>
        {
            Show(_arriving);
            _arriving.Clear();
        };
        return base.StartAsync(cancellationToken);
    }

    // Reads the end of the output topic, so that a restart does not leave the page empty until the next tick.
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!pipeline.IsReady)
            await Task.Delay(ReadinessInterval, stoppingToken);

        try
        {
            var earlier = await Task.Factory.StartNew(
                () => OutputTail.Read(pipeline.Definition, stoppingToken),
                stoppingToken,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
            Show(earlier);
        }
        catch (Exception failure) when (failure is TimeoutException or Confluent.Kafka.KafkaException)
        {
            NoHistory(logger, failure.Message);
        }
    }

    [LoggerMessage(
        101, LogLevel.Warning, "The live page shows new releases only, because earlier ones could not be read: {Reason}")]
    private static partial void NoHistory(ILogger logger, string reason);

    private static Figure FigureOf(PublishedRelease release) => new(
        release.Value ?? double.NaN,
        release.StdDev ?? double.NaN,
        release.Low ?? double.NaN,
        release.High ?? double.NaN);

    private void Show(List<PublishedRelease> releases)
    {
        lock (_gate)
        {
            foreach (var release in releases)
            {
                var series = new Series(release.Metric, release.Key, release.Window, release.Rank);
                _board.Add(series, new Point(release.Time.UtcDateTime, FigureOf(release)));
            }

            var presentShare = pipeline.Definition.MetricSpecs.Sum(metric => metric.Share.ToDouble());
            _board.RetiredShare = pipeline.Spent - presentShare;
            _panels = null;
            _gauges = null;
        }
    }

    private Task Answer(HttpContext context) => ContentAt(context.Request.Path.Value) is var (type, text)
        ? HttpEndpoint.Reply(context, StatusCodes.Status200OK, text, type)
        : HttpEndpoint.Reply(context, StatusCodes.Status404NotFound, "Ask for / or /metrics.\n");

    private (string Type, string Text)? ContentAt(string? path)
    {
        lock (_gate)
        {
            return path switch
            {
                "/" => (Html, Page.Live(pipeline.Definition, CurrentPanels())),
                "/panels" => (Html, CurrentPanels().ToString()),
                "/metrics" => (PrometheusText.ContentType, CurrentGauges()),
                _ => null,
            };
        }

        Markup CurrentPanels() => _panels ??= Panels.Of(_board);

        string CurrentGauges() => _gauges ??= ReleaseGauges.Of(_board);
    }
}
