using System.CommandLine;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>schema</c>: prints the JSON Schema of the pipeline file.</summary>
internal sealed class SchemaCommand() : WorkerCommand(
    "schema",
    "Print the JSON Schema of the pipeline file, with which an editor completes and checks it.",
    "rxprivacy schema > pipeline.schema.json")
{
    public override async Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        using var schema = typeof(SchemaCommand).Assembly.GetManifestResourceStream("pipeline.schema.json")!;
        await schema.CopyToAsync(terminal.OutStream);
        return ExitCode.Done;
    }
}
