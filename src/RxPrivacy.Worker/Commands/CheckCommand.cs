using System.CommandLine;
using RxPrivacy.Kafka.Checking;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>check PIPELINE</c>: says what would keep <c>run</c> from working.</summary>
internal sealed class CheckCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;
    private readonly RoleOption _role = new("Check what one part of a cluster needs.");

    public CheckCommand()
        : base(
            "check",
            "Try a pipeline's connection, rights, topics, state and a few records. It spends and writes nothing.",
            """
            rxprivacy check pipeline.json
            rxprivacy check pipeline.json --role reader
            """)
    {
        _pipeline = AddPipelineArgument();
        Options.Add(_role);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var definition = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var worst = Verdict.Ok;
        foreach (var (verdict, text) in new PipelineCheck(definition, _role.RoleIn(line)).Run())
        {
            terminal.Out.WriteLine($"{LabelOf(verdict),-8} {text}");
            terminal.Out.Flush();
            worst = verdict > worst ? verdict : worst;
        }

        return Task.FromResult(worst switch
        {
            Verdict.Refused => ExitCode.Refused,
            Verdict.Fix => ExitCode.Failed,
            _ => ExitCode.Done,
        });
    }

    private static string LabelOf(Verdict verdict) => verdict switch
    {
        Verdict.Ok => "ok",
        Verdict.Warning => "warning",
        Verdict.Fix => "FIX",
        _ => "REFUSED",
    };
}
