using System.CommandLine;
using System.CommandLine.Parsing;
using Microsoft.Extensions.Logging;
using RxPrivacy.Kafka;
using RxPrivacy.Worker.Hosting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>run PIPELINE</c>: runs a pipeline from topic to topic.</summary>
internal sealed class RunCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;

    private readonly RoleOption _role = new("Run one part of a cluster: any number of readers, and one releaser.");

    private readonly Option<bool> _skipAhead = new("--skip-ahead")
    {
        Description = "If the state is refused, delete it and go on with only the ticks after the last claimed one. "
            + "Use it for one start.",
    };

    private readonly Option<bool> _trustState = new("--trust-state")
    {
        Description = "If the ledger has lost claims, vouch that the state is the latest and has no twin, and go on from it. "
            + "Use it for one start.",
    };

    private readonly AddressOption _serve =
        new("--serve", "Serve a live page of the releases, and their latest values at /metrics. A port alone means loopback.");

    private readonly AddressOption _health = new("--health", "Serve /live and /ready.");

    private readonly AddressOption _counters =
        new("--counters", "Serve the operator's counters at /metrics. They are exact, and NOT private.");

    private readonly Option<string> _log = new("--log")
    {
        Description = "The format of the log on standard error.",
        DefaultValueFactory = _ => "text",
    };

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
        _pipeline = AddPipelineArgument();
        Options.Add(_role);
        Options.Add(_skipAhead);
        Options.Add(_trustState);
        Options.Add(_serve);
        Options.Add(_health);
        Options.Add(_counters);
        Options.Add(_log.AcceptOnlyFromAmong("text", "json"));
        Options.Add(_verbose);
        Validators.Add(RefuseServingReader);
    }

    public override async Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var stop = terminal.StopSignal();
        var definition = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var options = new DurablePipelineOptions
        {
            Role = _role.RoleIn(line),
            SkipAhead = line.GetValue(_skipAhead),
            TrustState = line.GetValue(_trustState),
        };
        var level = line.GetValue(_verbose) ? LogLevel.Debug : LogLevel.Information;
        var host = new PipelineHost(level, logsJson: line.GetValue(_log) == "json");
        if (line.GetValue(_serve) is { } page)
            host.Services.ServeLivePage(page);
        if (line.GetValue(_health) is { } health)
            host.Services.ServeHealth(health);
        if (line.GetValue(_counters) is { } counters)
            host.Services.ServeCounters(counters);

        await host.RunAsync(definition, options, stop);
        return ExitCode.Done;
    }

    private void RefuseServingReader(CommandResult result)
    {
        var isReader = result.GetResult(_role) is { Tokens: [{ Value: "reader" }] };
        if (isReader && result.GetResult(_serve) is not null)
            result.AddError("A reader publishes nothing, so --serve would have nothing to show. Give it to the releaser.");
    }
}
