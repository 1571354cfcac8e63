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
    private readonly Lock _gate = new();
    private readonly Board _board = new(pipeline.Definition);
    private readonly List<PublishedRelease> _arriving = [];

    // Both are made when they are first asked for after a change.
    private Markup? _panels;
    private string? _samples;

    /// <summary>Has the host serve the page and the private values, if there is an address for them.</summary>
    public static void Add(IServiceCollection services, System.Net.IPEndPoint? address, Action<string>? onListening = null)
    {
        if (address is null)
            return;

        services.AddSingleton<LiveBoard>().AddHostedService(provider => provider.GetRequiredService<LiveBoard>());
        HttpEndpoint.Add(services, "the live page, and private values at /metrics,", address, provider => provider.GetRequiredService<LiveBoard>().Answer, onListening);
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

    // So that a restart does not leave the page empty until the next tick.
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!pipeline.IsReady)
            await Task.Delay(100, stoppingToken);

        try
        {
            Show(await Task.Factory.StartNew(() => OutputTail.Read(pipeline.Definition, stoppingToken), stoppingToken, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        }
        catch (Exception failure) when (failure is TimeoutException or Confluent.Kafka.KafkaException)
        {
            NoHistory(logger, failure.Message);
        }
    }

    [LoggerMessage(101, LogLevel.Warning, "The live page shows new releases only, because earlier ones could not be read: {Reason}")]
    private static partial void NoHistory(ILogger logger, string reason);

    private void Show(List<PublishedRelease> releases)
    {
        lock (_gate)
        {
            foreach (var release in releases)
            {
                var figure = new Figure(release.Value ?? double.NaN, release.StdDev ?? double.NaN, release.Low ?? double.NaN, release.High ?? double.NaN);
                _board.Add(new Series(release.Metric, release.Key, release.Window, release.Rank), new(release.Time.UtcDateTime, figure));
            }

            _board.Retired = pipeline.Spent - pipeline.Definition.MetricSpecs.Sum(metric => metric.Share.ToDouble());
            (_panels, _samples) = (null, null);
        }
    }

    private Task Answer(HttpContext context)
    {
        const string Html = "text/html; charset=utf-8";
        (string Type, string Text)? answer;
        lock (_gate)
        {
            answer = context.Request.Path.Value switch
            {
                "/" => (Html, Page.Live(pipeline.Definition, _panels ??= Panels.Of(_board))),
                "/panels" => (Html, (_panels ??= Panels.Of(_board)).ToString()),
                "/metrics" => (PrometheusText.ContentType, _samples ??= ReleaseGauges.Of(_board)),
                _ => null,
            };
        }

        return answer is var (type, text)
            ? HttpEndpoint.Text(context, StatusCodes.Status200OK, text, type)
            : HttpEndpoint.Text(context, StatusCodes.Status404NotFound, "Ask for / or /metrics.\n");
    }
}
