using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;
using RxPrivacy.Kafka.Topics;
using RxPrivacy.Web.Endpoints;

namespace RxPrivacy.Web.Dashboard;

/// <summary>The live page and its gauges. All that it knows is the settings and the records of the output topic.</summary>
internal sealed partial class LiveBoard : BackgroundService
{
    private const string Html = "text/html; charset=utf-8";

    private static readonly TimeSpan ReadinessInterval = TimeSpan.FromMilliseconds(100);

    private readonly DurablePipeline _pipeline;
    private readonly ILogger _logger;
    private readonly Lock _gate = new();
    private readonly List<PublishedRelease> _arriving = [];

    private Board _board;

    // Set until the end of the output topic has been read: at first, and after another worker may have published.
    private volatile bool _lacksHistory = true;

    // Both are made when they are first asked for after a change.
    private Markup? _panels;
    private string? _gauges;

    /// <summary>A host makes all its services before it starts any, so this misses no release.</summary>
    public LiveBoard(DurablePipeline pipeline, ILogger logger)
    {
        _pipeline = pipeline;
        _logger = logger;
        _board = new(pipeline.Definition);

        // Ticks are shown whole or not at all.
        pipeline.Releases.Subscribe(_arriving.Add);
        pipeline.TicksPublished += () =>
        {
            Show(_arriving);
            _arriving.Clear();
        };
        pipeline.TurnLost += Forget;
    }

    public Task Answer(HttpContext context) => ContentAt(context.Request.Path.Value) is var (type, text)
        ? HttpEndpoint.Reply(context, StatusCodes.Status200OK, text, type)
        : HttpEndpoint.Reply(context, StatusCodes.Status404NotFound, "Ask for / or /metrics.\n");

    // Reads the end of the output topic, so that a restart does not leave the page empty until the next tick.
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (!_pipeline.Completion.IsCompleted)
        {
            if (_lacksHistory && _pipeline.IsReady)
                await ReadHistoryAsync(stoppingToken);

            await Task.Delay(ReadinessInterval, stoppingToken);
        }
    }

    private async Task ReadHistoryAsync(CancellationToken stoppingToken)
    {
        _lacksHistory = false;
        try
        {
            var earlier = await Task.Factory.StartNew(
                () => OutputTail.Read(_pipeline.Definition, stoppingToken),
                stoppingToken,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
            lock (_gate)
            {
                // The turn may have been lost meanwhile.
                if (!_lacksHistory)
                    Show(earlier);
            }
        }
        catch (Exception failure) when (failure is TimeoutException or Confluent.Kafka.KafkaException)
        {
            NoHistory(_logger, failure.Message);
        }
    }

    [LoggerMessage(
        101, LogLevel.Warning, "The live page shows new releases only, because earlier ones could not be read: {Reason}")]
    private static partial void NoHistory(ILogger logger, string reason);

    // A standby's gauges must not stand beside the worker's, and grow old.
    private void Forget()
    {
        _arriving.Clear();
        lock (_gate)
        {
            _board = new(_pipeline.Definition);
            _lacksHistory = true;
            Show([]);
        }
    }

    private void Show(List<PublishedRelease> releases)
    {
        lock (_gate)
        {
            foreach (var release in releases)
                _board.Add(release.Series, new Point(release.Time.UtcDateTime, release.Figure));

            var presentShare = _pipeline.Definition.MetricSpecs.Sum(metric => metric.Share.ToDouble());
            _board.RetiredShare = _pipeline.Spent - presentShare;
            _panels = null;
            _gauges = null;
        }
    }

    private (string Type, string Text)? ContentAt(string? path)
    {
        lock (_gate)
        {
            return path switch
            {
                "/" => (Html, Page.Live(_pipeline.Definition, CurrentPanels())),
                "/panels" => (Html, CurrentPanels().ToString()),
                "/metrics" => (PrometheusText.ContentType, CurrentGauges()),
                _ => null,
            };
        }

        Markup CurrentPanels() => _panels ??= Panels.Of(_board);

        string CurrentGauges() => _gauges ??= ReleaseGauges.Of(_board);
    }
}
