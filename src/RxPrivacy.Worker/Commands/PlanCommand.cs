using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Privacy.Budget;
using RxPrivacy.Worker.Plan;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>plan PIPELINE</c>: shows the error to expect from each metric.</summary>
internal sealed class PlanCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON that shows how the budget is spent." };

    private readonly Option<double?> _error = new("--error")
    {
        Description = "Also give the epsilon that each metric needs for an interval of plus or minus this much. "
            + "Unless given: half its present error.",
        HelpName = "SIZE",
        CustomParser = ParseSize,
    };

    private readonly Option<bool> _changes = new("--changes")
    {
        Description = "Insist on comparing the file with the stored state, and exit with code 3 if a restart would be refused.",
    };

    public PlanCommand()
        : base(
            "plan",
            "Show the error to expect from each metric, and what a restart would make of a stored state. It touches no data.",
            """
            rxprivacy plan pipeline.json
            rxprivacy plan pipeline.json --error 50
            rxprivacy plan pipeline.json --json
            rxprivacy plan next-pipeline.json --changes
            """)
    {
        _pipeline = AddPipelineArgument();
        Options.Add(_json);
        Options.Add(_error);
        Options.Add(_changes);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var pipeline = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var forecasts = new Forecasts(pipeline, line.GetValue(_error));
        var insists = line.GetValue(_changes);
        var changes = Compare(pipeline, insists, terminal);
        if (line.GetValue(_json))
            new PlanJson(forecasts, changes).WriteTo(terminal.Out);
        else
            new PlanTable(forecasts, changes).WriteTo(terminal.Out);

        var isRefused = insists && changes!.Any(change => change.Kind == ChangeKind.Refused);
        return Task.FromResult(isRefused ? ExitCode.Refused : ExitCode.Done);
    }

    // Only a pipeline with topics has a state.
    private static IReadOnlyList<Prospect>? Compare(PipelineDefinition pipeline, bool insists, Terminal terminal)
    {
        try
        {
            var changes = pipeline.Kafka is null ? null : StateComparison.Of(pipeline, TimeProvider.System);
            return changes is null && insists
                ? throw new SettingException("state", "holds no state of a worker with this file's name and topics.")
                : changes;
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException && !insists)
        {
            terminal.Warn($"The stored state was not compared. {failure.Message}");
            return null;
        }
    }

    private static double? ParseSize(ArgumentResult result)
    {
        var isNumber = double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var size);
        if (!isNumber || size is not (>= 1e-100 and <= 1e100))
            result.AddError("--error takes a number above zero, such as 50.");

        return size;
    }
}
