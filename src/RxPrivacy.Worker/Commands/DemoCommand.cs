using System.CommandLine;
using System.Net;
using System.Reactive.Linq;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;
using RxPrivacy.Worker.Demo;
using RxPrivacy.Worker.Hosting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>demo</c>: a broker, a feed of made-up events, a worker and its live page, all in one process.</summary>
internal sealed class DemoCommand : WorkerCommand
{
    private const int Ticks = 10;

    private readonly AddressOption _serve =
        new("--serve", "Keep running, and serve the live page. Without a port, a free one on loopback is taken.");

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
            var pageAddress = line.GetValue(_serve);
            var audience = new Audience(broker.BootstrapServers, state.FullName, pageAddress is null ? Ticks : null);
            await ShowAsync(audience, pageAddress, terminal.Out, stop.Token);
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

    private static async Task ShowAsync(Audience audience, IPEndPoint? pageAddress, TextWriter output, CancellationToken stop)
    {
        var table = new DemoTable(audience, Ticks, output);
        var host = new PipelineHost(LogLevel.Warning, logsJson: false);
        if (pageAddress is null)
        {
            table.Introduce();
        }
        else
        {
            PipelineEndpoints.AddLivePage(host.Services, pageAddress, pipeline: null, onListening: url =>
            {
                output.WriteLine($"The live page is at {url}, until Ctrl+C.\n");
                table.Introduce();
            });
        }

        // The table knows only what any consumer of the output topic would, apart from the true values.
        var showing = audience.Output.ReadJson<PublishedRelease>(fromBeginning: true)
            .TakeUntil(table.Show)
            .Do(onNext: _ => { }, onCompleted: table.Conclude)
            .RunAsync(stop);
        var feeding = audience.FeedAsync(stop);
        await host.RunAsync(audience.Pipeline, new DurablePipelineOptions { IsDemo = true }, stop);
        await feeding;
        await showing;
    }
}
