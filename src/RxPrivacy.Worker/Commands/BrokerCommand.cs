using System.CommandLine;
using RxPrivacy.Kafka;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>broker</c>: runs the embedded broker for other processes.</summary>
internal sealed class BrokerCommand() : WorkerCommand(
    "broker",
    "Run an in-memory Kafka broker on loopback until stopped. The first line of output is its address.",
    "rxprivacy broker")
{
    public override async Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var stop = terminal.StopSignal();
        using var broker = EmbeddedBroker.Start();
        terminal.Out.WriteLine(broker.BootstrapServers);
        terminal.Error.WriteLine(
            "This broker is for trials. A topic appears on first use, with 4 partitions, "
            + "and each keeps only its last 5 MiB, in memory. Ctrl+C stops it.");
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return ExitCode.Done;
    }
}
