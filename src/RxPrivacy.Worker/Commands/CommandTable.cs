using System.CommandLine;
using System.CommandLine.Help;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Text;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>Runs the command that a command line names, and turns its failure into a message and an exit code.</summary>
internal static class CommandTable
{
    private const string Tool = "rxprivacy";
    private const string Summary = "Live statistics over sensitive events, under differential privacy.";

    /// <summary>Every command, in the order that <c>--help</c> lists them.</summary>
    public static IReadOnlyList<WorkerCommand> Commands() =>
    [
        new DemoCommand(),
        new InitCommand(),
        new SuggestCommand(),
        new PlanCommand(),
        new ReplayCommand(),
        new CheckCommand(),
        new RunCommand(),
        new MoveStateCommand(),
        new BrokerCommand(),
        new SchemaCommand(),
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var commands = Commands();
        var line = Parse(args, commands);
        var chosen = line.CommandResult.Command as WorkerCommand;
        if (line.Errors.Count > 0)
        {
            if (chosen is null)
                ReportUnknownCommand(args[0], commands, terminal.Error);
            else
                ReportWrongUsage(line.Errors[0].Message, $"{Tool} {chosen.Name}", terminal.Error);

            return ExitCode.Usage;
        }

        // Only --help and --version have an action of the parser's own.
        if (chosen is not null && line.Action is null)
            return await RunAsync(chosen, line, terminal);

        // A line with no words gets the help too, but as a complaint.
        var output = args is [] ? terminal.Error : terminal.Out;
        await line.InvokeAsync(new() { Output = output, Error = terminal.Error, ProcessTerminationTimeout = null });
        if (line.Action is HelpAction)
            WriteEndOfHelp(chosen?.Examples ?? commands.Select(command => command.Examples[0]), output);

        return args is [] ? ExitCode.Usage : ExitCode.Done;
    }

    /// <summary>Runs one command, and reports its failure.</summary>
    public static async Task<int> RunAsync(WorkerCommand command, ParseResult line, Terminal terminal)
    {
        try
        {
            return await command.RunAsync(line, terminal);
        }
        catch (Exception failure)
        {
            if (MemoryFailure.TryReport(failure, terminal.Error))
                return ExitCode.Failed;

            // A stack trace is of use only for what nobody foresaw.
            var text = IsForeseen(failure) ? failure.Message : failure.ToString();
            terminal.Error.WriteLine($"error: {text}");
            return failure switch
            {
                SettingException or InputException => ExitCode.Usage,
                PrivacyBudgetException => ExitCode.Refused,
                _ => ExitCode.Failed,
            };
        }
    }

    private static ParseResult Parse(string[] args, IReadOnlyList<WorkerCommand> commands)
    {
        var root = new Command(Tool, Summary) { new HelpOption("--help", "-h"), new VersionOption() };
        foreach (var command in commands)
            root.Subcommands.Add(command);

        string[] words = args switch
        {
            [] => ["--help"],
            ["help", .. var topic] => [.. topic, "--help"],
            _ => args,
        };

        // A word that begins with @ stays as it is, and names no file of further words.
        return root.Parse(words, new() { ResponseFileTokenReplacer = null });
    }

    private static bool IsForeseen(Exception failure) => failure
        is InputException or SettingException or PrivacyBudgetException or PrivacyLimitException
        or IOException or UnauthorizedAccessException or InvalidDataException or TimeoutException
        or Confluent.Kafka.KafkaException;

    private static void ReportUnknownCommand(string word, IReadOnlyList<WorkerCommand> commands, TextWriter error)
    {
        var nearest = Spelling.Nearest(word, commands.Select(command => command.Name));
        ReportWrongUsage($"\"{word}\" is not a command. The nearest is \"{nearest}\".", Tool, error);
    }

    private static void ReportWrongUsage(string problem, string command, TextWriter error)
    {
        error.WriteLine($"error: {problem}");
        error.WriteLine($"See {command} --help.");
    }

    private static void WriteEndOfHelp(IEnumerable<string> examples, TextWriter output)
    {
        output.WriteLine("Examples:");
        foreach (var example in examples)
            output.WriteLine($"  {example}");

        output.WriteLine();
        output.WriteLine(
            "Exit codes: 0 done; 1 failed while running; 2 wrong usage, pipeline file or input file; "
            + "3 refused, to protect the budget.");
    }
}
