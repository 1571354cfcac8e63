using System.CommandLine;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>One command of the tool. It declares its arguments and options in its constructor.</summary>
/// <param name="name">The word that selects it.</param>
/// <param name="summary">One sentence for <c>--help</c>.</param>
/// <param name="example">One or more command lines for <c>--help</c>.</param>
internal abstract class WorkerCommand(string name, string summary, string example) : Command(name, summary)
{
    public string Example => example;

    /// <summary>Does the work and returns an <see cref="ExitCode"/>. <see cref="CommandTable"/> reports what it throws.</summary>
    public abstract Task<int> RunAsync(ParseResult line, Terminal terminal);

    /// <summary>Adds the argument that names the pipeline file.</summary>
    protected Argument<string> PipelineArgument() =>
        PathArgument<string>("PIPELINE", "The pipeline file. Environment variables such as RXPRIVACY_EPSILON override its settings.");

    /// <summary>Adds an argument of one or more paths. A misspelt option is not taken for one.</summary>
    protected Argument<T> PathArgument<T>(string label, string description)
    {
        var argument = new Argument<T>(label) { Description = description };
        argument.Validators.Add(result =>
        {
            foreach (var token in result.Tokens.Where(token => token.Value.StartsWith("--", StringComparison.Ordinal)))
                result.AddError($"{Name} has no option {token.Value}. The nearest is {Spelling.Nearest(token.Value, Options.Select(option => option.Name).Append("--help"))}.");
        });
        Arguments.Add(argument);
        return argument;
    }
}
