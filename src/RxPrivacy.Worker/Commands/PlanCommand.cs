using System.CommandLine;
using System.Globalization;
using RxPrivacy.Worker.Plan;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>plan PIPELINE [--json]</c></summary>
internal sealed class PlanCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;
    private readonly Option<bool> _json = new("--json") { Description = "Print JSON that shows how the budget is spent." };

    private readonly Option<double?> _error = new("--error")
    {
        Description = "Also give the epsilon that each metric needs for an interval of plus or minus this much. Unless given: half its present error.",
        HelpName = "SIZE",
        CustomParser = result =>
        {
            if (!double.TryParse(result.Tokens[0].Value, NumberStyles.Float, CultureInfo.InvariantCulture, out var size) || size is not (>= 1e-100 and <= 1e100))
                result.AddError("--error takes a number above zero, such as 50.");

            return size;
        },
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
        _pipeline = PipelineArgument();
        Options.Add(_json);
        Options.Add(_error);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var report = new PlanReport(terminal.LoadPipeline(line.GetRequiredValue(_pipeline)), line.GetValue(_error));
        if (line.GetValue(_json))
            report.WriteJson(terminal.Out);
        else
            report.WriteTable(terminal.Out);

        return Task.FromResult(ExitCode.Done);
    }
}
