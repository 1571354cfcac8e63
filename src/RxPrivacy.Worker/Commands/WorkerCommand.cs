using System.CommandLine;
using System.CommandLine.Parsing;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>One command of the tool. It declares its arguments and options in its constructor.</summary>
/// <param name="name">The word that selects it.</param>
/// <param name="summary">One sentence for <c>--help</c>.</param>
/// <param name="examples">One or more command lines for <c>--help</c>.</param>
internal abstract class WorkerCommand(string name, string summary, string examples) : Command(name, summary)
{
    public IReadOnlyList<string> Examples => examples.Split('\n', StringSplitOptions.TrimEntries);

    /// <summary>Does the work and returns an <see cref="ExitCode"/>. The caller reports what it throws.</summary>
    public abstract Task<int> RunAsync(ParseResult line, Terminal terminal);

    /// <summary>Reads a pipeline file with the environment's overrides, and prints its warnings.</summary>
    protected static PipelineDefinition LoadPipeline(string path, Terminal terminal)
    {
        var pipeline = PipelineFile.Load(path);
        foreach (var warning in pipeline.Warnings)
            terminal.Warn(warning);

        return pipeline;
    }

    /// <summary>Adds the argument that names the pipeline file.</summary>
    protected Argument<string> AddPipelineArgument() => AddPathArgument<string>(
        "PIPELINE",
        "The pipeline file. Environment variables such as RXPRIVACY_EPSILON override its settings.");

    /// <summary>Adds an argument of one or more paths. A misspelt option is not taken for one.</summary>
    protected Argument<T> AddPathArgument<T>(string label, string description)
    {
        var argument = new Argument<T>(label) { Description = description };
        argument.Validators.Add(RefuseUnknownOptions);
        Arguments.Add(argument);
        return argument;
    }

    private void RefuseUnknownOptions(ArgumentResult paths)
    {
        var known = Options.Select(option => option.Name).Append("--help");
        foreach (var token in paths.Tokens)
        {
            if (token.Value.StartsWith("--", StringComparison.Ordinal))
                paths.AddError($"{Name} has no option {token.Value}. The nearest is {Spelling.Nearest(token.Value, known)}.");
        }
    }
}
