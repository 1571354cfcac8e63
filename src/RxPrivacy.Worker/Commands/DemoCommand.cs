using System.CommandLine;
using System.Net;
using System.Reactive.Linq;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;
using RxPrivacy.Worker.Dashboard;
using RxPrivacy.Worker.Demo;
using RxPrivacy.Worker.Hosting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>A whole system in one process: a broker, a feed of generated events, a worker and a dashboard.</summary>
internal sealed class DemoCommand : WorkerCommand
{
    private const int Ticks = 10;

    private readonly Option<IPEndPoint?> _serve = HttpEndpoint.AddressOption("--serve", "Keep running, and serve the live page. Without a port, a free one on loopback is taken.");

    public DemoCommand()
        : base(
            "demo",
            "Run a pipeline from topic to topic on the embedded broker, and show its releases beside the true values.",
            """
            rxprivacy demo
            rxprivacy demo --serve 8080
            """)
    {
        _serve.Arity = ArgumentArity.ZeroOrOne;
        Options.Add(_serve);
    }

    public override async Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(terminal.StopSignal());
        using var broker = EmbeddedBroker.Start();
        var state = Directory.CreateTempSubdirectory("rxprivacy-demo-");
        try
        {
            var page = line.GetValue(_serve);
            var audience = new Audience(broker.BootstrapServers, state.FullName, page is null ? Ticks : null);
            var table = new DemoTable(audience, Ticks, terminal.Out);
            var host = new PipelineHost(LogLevel.Warning, logsJson: false);
            LiveBoard.Add(host.Services, page, url =>
            {
                terminal.Out.WriteLine($"The live page is at {url}, until Ctrl+C.\n");
                table.Introduce();
            });
            if (page is null)
                table.Introduce();

            // The table knows only what any consumer of the output topic would, apart from the true values.
            var shown = audience.Output.ReadJson<PublishedRelease>(fromBeginning: true).TakeUntil(table.Show).Do(_ => { }, table.Conclude).RunAsync(stop.Token);
            var feed = audience.FeedAsync(stop.Token);
            await host.RunAsync(audience.Pipeline, new(), stop.Token);
            await feed;
            await shown;
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Ctrl+C.
        }
        finally
        {
            await stop.CancelAsync();
            state.Delete(recursive: true);
        }

        return ExitCode.Done;
    }
}
