using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;

namespace RxPrivacy.Soak.Harness;

/// <summary>A pipeline in a host of this process, added as a user would add it, with its log kept.</summary>
internal sealed class HostedPipeline : IDisposable
{
    private readonly KeptLog _log = new();
    private readonly IHost _host;
    private bool _stopped;

    public HostedPipeline(JsonObject settings, DurablePipelineOptions options, ManualClock clock)
        : this(services => services.AddDurablePipeline(CodedMetrics.Section(settings.ToJsonString()), options), clock)
    {
    }

    public HostedPipeline(Action<IServiceCollection> addPipeline, ManualClock clock)
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Logging.AddProvider(_log);
        Clock = clock;
        if (clock is not null)
            builder.Services.AddSingleton<TimeProvider>(clock);

        addPipeline(builder.Services);
        _host = builder.Build();
        Pipeline = _host.Services.GetRequiredService<DurablePipeline>();
        _host.Start();
    }

    public DurablePipeline Pipeline { get; }

    public ManualClock Clock { get; }

    public string Text => _log.Text;

    /// <summary>Waits for the pipeline to end, and gives what it failed with.</summary>
    public Exception Outcome()
    {
        Wait.Until(() => Pipeline.Completion.IsCompleted, "the pipeline to end", () => Text);
        return Pipeline.Completion.Exception?.InnerException;
    }

    /// <summary>Waits for the pipeline to reach its end.</summary>
    public HostedPipeline Finish() => Outcome() is { } failure ? throw new InvalidOperationException(Text, failure) : this;

    /// <summary>Waits for a condition, unless the pipeline fails first.</summary>
    public void Until(Func<bool> condition, string what) =>
        Wait.Until(() => Pipeline.Completion.IsFaulted ? throw Pipeline.Completion.Exception : condition(), what, () => Text);

    public void AwaitLog(string text) => Until(() => Text.Contains(text, StringComparison.Ordinal), $"\"{text}\" in the log");

    public void Dispose()
    {
        if (_stopped)
            return;

        _stopped = true;
        _host.StopAsync().GetAwaiter().GetResult();
        _host.Dispose();
        _log.Dispose();
    }

    public override string ToString() => Text;
}
