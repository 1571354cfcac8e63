using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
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

    public PlanCommand()
        : base(
            "plan",
            "Show the error to expect from each metric, before any data is touched.",
            """
            rxprivacy plan pipeline.json
            rxprivacy plan pipeline.json --error 50
            rxprivacy plan pipeline.json --json
            """)
    {
        _pipeline = AddPipelineArgument();
        Options.Add(_json);
        Options.Add(_error);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var pipeline = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var forecasts = new Forecasts(pipeline, line.GetValue(_error));
        if (line.GetValue(_json))
            new PlanJson(forecasts).WriteTo(terminal.Out);
        else
            new PlanTable(forecasts).WriteTo(terminal.Out);

        return Task.FromResult(ExitCode.Done);
    }

    private static double? ParseSize(ArgumentResult result)
    {
        var isNumber = double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var size);
        if (!isNumber || size is not (>= 1e-100 and <= 1e100))
            result.AddError("--error takes a number above zero, such as 50.");

        return size;
    }
}
