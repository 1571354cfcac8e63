using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using RxPrivacy.Kafka;
using RxPrivacy.Soak.Harness;

namespace RxPrivacy.Soak.Runs;

/// <summary>A user's own host with <see cref="CodedMetrics"/> and all three endpoints, as a process that can be killed.</summary>
internal static class CodedWorker
{
    public static WorkerProcess Start(Rig rig) => rig.Keep(WorkerProcess.Soak("coded", rig.WriteSettings(withMetrics: false)));

    public static async Task<int> RunAsync(string settings)
    {
        var anyPort = new IPEndPoint(IPAddress.Loopback, 0);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddSimpleConsole();
        builder.Services.Configure<ConsoleLoggerOptions>(options => options.LogToStandardErrorThreshold = LogLevel.Trace);
        builder.Services.AddDurablePipeline<Viewing>(CodedMetrics.Section(File.ReadAllText(settings)), CodedMetrics.Of);
        builder.Services.ServeLivePage(anyPort).ServeHealth(anyPort).ServeCounters(anyPort);
        using var limit = new CancellationTokenSource(Wait.Patience);
        await builder.Build().RunAsync(limit.Token);
        return 0;
    }
}
