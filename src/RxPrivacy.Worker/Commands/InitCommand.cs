using System.CommandLine;
using RxPrivacy.Web.Formatting;
using RxPrivacy.Worker.Files.Text;
using RxPrivacy.Worker.Init;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>init SAMPLE</c>: writes a starter pipeline from the names of a sample's fields.</summary>
internal sealed class InitCommand : WorkerCommand
{
    private readonly Argument<string> _sample;

    private readonly Option<string> _output = new("--output", "-o")
    {
        Description = "A new file to write, in place of standard output.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _trustNames = new("--trust-names")
    {
        Description = "Vouch that the sample has a header, or that its JSON keys are names and not values, and copy them all.",
    };

    public InitCommand()
        : base(
            "init",
            "Write a commented starter pipeline from the names of a sample's fields. No value is copied.",
            "rxprivacy init events.csv > pipeline.json")
    {
        _sample = AddPathArgument<string>("SAMPLE", "A file that replay could read; - is standard input.");
        Options.Add(_output);
        Options.Add(_trustNames);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var sample = line.GetRequiredValue(_sample);
        var output = line.GetValue(_output);
        if (Path.Exists(output))
            throw new InputException($"{output}: this file exists, and init overwrites nothing.");

        var fields = FieldsOf(sample, line.GetValue(_trustNames), terminal);
        var fileName = sample == InputFile.StandardInput ? "" : Path.GetFileName(sample);
        var pipeline = StarterPipeline.Write(fileName, fields);
        if (output is null)
            terminal.Out.Write(pipeline);
        else
            File.WriteAllText(output, pipeline);

        terminal.Error.WriteLine(
            "Next, state start and end, and the bounds and keys of the metrics you want. "
            + "For a min, max or maxEvents that you do not know, run suggest. Then run plan, and replay.");
        return Task.FromResult(ExitCode.Done);
    }

    private static Sample FieldsOf(string sample, bool isTrusted, Terminal terminal)
    {
        using var file = new InputFile(sample, terminal.In);
        var found = Sample.Of(file, isTrusted);
        if (found.Names.Count == 0)
        {
            throw new InputException(
                $"{file.Name}: no header was found, and no JSON object with keys that are surely names and not values. "
                + "If it has one, add --trust-names. If it has no header, give init --trust-names a line with the names "
                + "of the columns, and list them in input.columns.");
        }

        if (found.Withheld > 0)
            terminal.Warn($"left out {Readable.Count(found.Withheld, "name")} that may be data. To copy all, add --trust-names.");

        return found;
    }
}
