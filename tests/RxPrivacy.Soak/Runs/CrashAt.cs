using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Soak.Harness;
using RxPrivacy.Worker.Hosting;

namespace RxPrivacy.Soak.Runs;

/// <summary>The worker's own host, which kills its process at one step. The shipped tool has no such switch.</summary>
internal static class CrashAt
{
    /// <summary>Starts such a process, with its clock stopped at the end of so many ticks.</summary>
    public static WorkerProcess Start(Rig rig, Step step, long ticksPassed) =>
        rig.Keep(WorkerProcess.Soak("crash-at", $"{step}", $"{rig.Timeline.StartOf(ticksPassed).Ticks}", rig.WriteSettings()));

    public static async Task<int> RunAsync(Step fatal, long now, string pipeline)
    {
        var host = new PipelineHost(LogLevel.Information, logsJson: false);
        host.Services.AddSingleton<TimeProvider>(new ManualClock(new(now, DateTimeKind.Utc)));
        using var limit = new CancellationTokenSource(Wait.Patience);
        await host.RunAsync(PipelineFile.Load(pipeline), new() { OnStep = Die }, limit.Token);
        return 0;

        void Die(Step step)
        {
            if (step != fatal)
                return;

            Console.Error.WriteLine($"Dying at {step}.");
            Process.GetCurrentProcess().Kill();
            Thread.Sleep(Timeout.Infinite);
        }
    }
}
