using System.CommandLine;
using System.Net;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;
using RxPrivacy.Worker.Dashboard;
using RxPrivacy.Worker.Hosting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>The hosted worker.</summary>
internal sealed class RunCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;
    private readonly Option<string> _role = new("--role") { Description = "Run one part of a cluster: any number of readers, and one releaser." };
    private readonly Option<bool> _skipAhead = new("--skip-ahead")
    {
        Description = "If the state is refused, delete it and go on with only the ticks after the last claimed one. Use it for one start.",
    };

    private readonly Option<IPEndPoint?> _serve = HttpEndpoint.AddressOption("--serve", "Serve a live page of the releases, and their latest values at /metrics. A port alone means loopback.");
    private readonly Option<IPEndPoint?> _health = HttpEndpoint.AddressOption("--health", "Serve /live and /ready.");
    private readonly Option<IPEndPoint?> _counters = HttpEndpoint.AddressOption("--counters", "Serve the operator's counters at /metrics. They are exact, and NOT private.");
    private readonly Option<string> _log = new("--log") { Description = "The format of the log on standard error.", DefaultValueFactory = _ => "text" };
    private readonly Option<bool> _verbose = new("--verbose") { Description = "Also log the Kafka client's details." };

    public RunCommand()
        : base(
            "run",
            "Run a pipeline from Kafka topic to topic, until its end or until stopped.",
            """
            rxprivacy run pipeline.json
            rxprivacy run pipeline.json --serve 8080
            rxprivacy run pipeline.json --health 8081 --counters 9464 --log json
            rxprivacy run pipeline.json --role reader
            """)
    {
        _pipeline = PipelineArgument();
        foreach (var option in new Option[] { _role.AcceptOnlyFromAmong("reader", "releaser"), _skipAhead, _serve, _health, _counters, _log.AcceptOnlyFromAmong("text", "json"), _verbose })
            Options.Add(option);

        Validators.Add(result =>
        {
            if (result.GetResult(_role) is { Tokens: [{ Value: "reader" }] } && result.GetResult(_serve) is not null)
                result.AddError("A reader publishes nothing, so --serve would have nothing to show. Give it to the releaser.");
        });
    }

    public override async Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var stop = terminal.StopSignal();
        var definition = terminal.LoadPipeline(line.GetRequiredValue(_pipeline));
        var options = new DurablePipelineOptions
        {
            Role = line.GetValue(_role) is { } role ? Enum.Parse<PipelineRole>(role, ignoreCase: true) : PipelineRole.Standalone,
            SkipAhead = line.GetValue(_skipAhead),
        };
        var host = new PipelineHost(line.GetValue(_verbose) ? LogLevel.Debug : LogLevel.Information, logsJson: line.GetValue(_log) == "json");
        LiveBoard.Add(host.Services, line.GetValue(_serve));
        HttpEndpoint.Add(host.Services, "/live and /ready", line.GetValue(_health), services => OperatorEndpoints.Health(services.GetRequiredService<DurablePipeline>()));
        HttpEndpoint.Add(host.Services, "exact counters, which are not private,", line.GetValue(_counters), _ => OperatorEndpoints.Counters);
        await host.RunAsync(definition, options, stop);
        return ExitCode.Done;
    }
}
