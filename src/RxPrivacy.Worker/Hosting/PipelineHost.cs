using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka;

namespace RxPrivacy.Worker.Hosting;

/// <summary>The generic host around one pipeline, with its log on standard error.</summary>
internal sealed class PipelineHost
{
    private const string TimeFormat = "yyyy-MM-dd'T'HH:mm:ss.fff'Z'";

    private readonly HostApplicationBuilder _builder =
        Host.CreateEmptyApplicationBuilder(new() { ContentRootPath = AppContext.BaseDirectory });

    public PipelineHost(LogLevel level, bool logsJson)
    {
        // The command reports a failure itself, without the host's stack trace.
        _builder.Logging.SetMinimumLevel(level).AddFilter("Microsoft", LogLevel.None);
        _builder.Services.Configure<ConsoleLoggerOptions>(options => options.LogToStandardErrorThreshold = LogLevel.Trace);
        if (logsJson)
            _builder.Logging.AddJsonConsole(ConfigureJson);
        else
            _builder.Logging.AddSimpleConsole(ConfigureText);
    }

    /// <summary>Services added here start before the pipeline, and may ask for the <see cref="DurablePipeline"/>.</summary>
    public IServiceCollection Services => _builder.Services;

    /// <summary>Runs until the pipeline ends or is stopped, and throws what it failed with.</summary>
    public async Task RunAsync(PipelineDefinition definition, DurablePipelineOptions options, CancellationToken stop)
    {
        Services.AddDefinedPipeline(definition, options, warnings: []);
        using var host = _builder.Build();
        var pipeline = host.Services.GetRequiredService<DurablePipeline>();
        try
        {
            await host.StartAsync(stop);
            await Task.WhenAny(pipeline.Completion, Task.Delay(Timeout.Infinite, stop));
        }
        catch (OperationCanceledException)
        {
            // Stopped while starting, by a signal or by the pipeline's failure.
        }

        await host.StopAsync(CancellationToken.None);
        if (pipeline.Completion.IsCompleted)
            await pipeline.Completion;
    }

    private static void ConfigureJson(JsonConsoleFormatterOptions options)
    {
        options.TimestampFormat = TimeFormat;
        options.UseUtcTimestamp = true;
    }

    private static void ConfigureText(SimpleConsoleFormatterOptions options)
    {
        options.TimestampFormat = TimeFormat + " ";
        options.UseUtcTimestamp = true;
        options.SingleLine = true;
    }
}
