using System.CommandLine;
using System.Text;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Replay;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>replay PIPELINE FILE...</c>: runs a pipeline over files.</summary>
internal sealed class ReplayCommand : WorkerCommand
{
    private const int OutputBuffer = 1 << 16;

    private readonly Argument<string> _pipeline;
    private readonly Argument<string[]> _files;

    private readonly Option<string> _format = new Option<string>("--format")
    {
        Description = "jsonl (the default for releases), or csv that is safe to open in a spreadsheet.",
    }.AcceptOnlyFromAmong("jsonl", "csv");

    private readonly Option<bool> _evaluate = new("--evaluate")
    {
        Description = "In place of the releases, report each metric's error from noise, from clamping and from the cap. "
            + "This output is NOT private.",
    };

    private readonly Option<string> _report = new("--report")
    {
        Description = "Also write the releases as charts, in one self-contained file. "
            + "Under --evaluate it has the true values too.",
        HelpName = "FILE.html",
    };

    public ReplayCommand()
        : base(
            "replay",
            "Run a pipeline over CSV, JSON, Parquet or log files, in any row order, and print its releases.",
            """
            rxprivacy replay pipeline.json events.csv > releases.jsonl
            rxprivacy replay pipeline.json logs/*.jsonl.gz --format csv > releases.csv
            rxprivacy replay pipeline.json sample.csv --evaluate --report report.html
            """)
    {
        _pipeline = AddPipelineArgument();
        _files = AddPathArgument<string[]>("FILE", "CSV, TSV, JSON, Parquet or a web log, plain or gzip; - is standard input.");
        _files.Arity = ArgumentArity.OneOrMore;
        Options.Add(_format);
        Options.Add(_evaluate);
        Options.Add(_report);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var pipeline = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var format = line.GetValue(_format);
        var truth = line.GetValue(_evaluate) ? new Truth(pipeline) : null;
        using var text = new StreamWriter(terminal.OutStream, new UTF8Encoding(false), OutputBuffer, leaveOpen: true);
        List<IReplaySink> sinks = [];
        if (truth is not null)
            sinks.Add(new EvaluationSink(pipeline, truth, format, text));
        else if (format == "csv")
            sinks.Add(new CsvSink(pipeline, text));
        else
            sinks.Add(new JsonLinesSink(pipeline, terminal.OutStream));

        if (line.GetValue(_report) is { } report)
            sinks.Add(new ReportSink(pipeline, report, hasTruth: truth is not null));

        ReplayRun.Run(pipeline, line.GetRequiredValue(_files), terminal, [.. sinks], truth);
        terminal.Error.WriteLine(truth is null ? BudgetReminder(pipeline.Spec.Epsilon) : Truth.Warning);
        return Task.FromResult(ExitCode.Done);
    }

    private static string BudgetReminder(double epsilon) =>
        FormattableString.Invariant($"Each replay spends the budget anew (epsilon = {epsilon}): ")
        + "the noise of two replays of the same events averages out, so publish only one.";
}
