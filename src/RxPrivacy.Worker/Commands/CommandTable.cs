using System.CommandLine;
using System.CommandLine.Help;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Worker.Files.Text;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>Picks the command that a command line names, runs it, and turns its failure into a message and an exit code.</summary>
internal static class CommandTable
{
    private const string Tool = "rxprivacy";

    /// <summary>Every command, in the order that <c>--help</c> lists them.</summary>
    public static IReadOnlyList<WorkerCommand> Commands() =>
    [
        new DemoCommand(),
        new InitCommand(),
        new PlanCommand(),
        new ReplayCommand(),
        new RunCommand(),
        new BrokerCommand(),
        new SchemaCommand(),
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var commands = Commands();
        var root = new Command(Tool, "Live statistics over sensitive events, under differential privacy.") { new HelpOption("--help", "-h"), new VersionOption() };
        foreach (var command in commands)
            root.Subcommands.Add(command);

        var line = root.Parse(args is [] ? ["--help"] : args is ["help", .. var topic] ? [.. topic, "--help"] : args, new() { ResponseFileTokenReplacer = null });
        var chosen = line.CommandResult.Command as WorkerCommand;
        if (line.Errors.Count > 0)
        {
            terminal.Error.WriteLine(chosen is null
                ? $"error: \"{args[0]}\" is not a command. The nearest is \"{Spelling.Nearest(args[0], commands.Select(command => command.Name))}\"."
                : $"error: {line.Errors[0].Message}");
            terminal.Error.WriteLine($"See {Tool} {chosen?.Name}{(chosen is null ? "" : " ")}--help.");
            return ExitCode.Usage;
        }

        if (chosen is not null && line.Action is null)
            return await RunAsync(chosen, line, terminal);

        var output = args is [] ? terminal.Error : terminal.Out;
        await line.InvokeAsync(new() { Output = output, Error = terminal.Error, ProcessTerminationTimeout = null });
        if (line.Action is HelpAction)
            WriteExamples(chosen is null ? commands.Select(command => command.Example.Split('\n')[0]) : chosen.Example.Split('\n'), output);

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
            var isForeseen = failure is InputException or IOException or UnauthorizedAccessException or InvalidDataException or TimeoutException
                or SettingException or PrivacyBudgetException or PrivacyLimitException or Confluent.Kafka.KafkaException;
            terminal.Error.WriteLine($"error: {(isForeseen ? failure.Message : failure)}");
            return failure switch
            {
                SettingException or InputException => ExitCode.Usage,
                PrivacyBudgetException => ExitCode.Refused,
                _ => ExitCode.Failed,
            };
        }
    }

    private static void WriteExamples(IEnumerable<string> examples, TextWriter output)
    {
        output.WriteLine("Examples:");
        foreach (var example in examples)
            output.WriteLine($"  {example.Trim()}");

        output.WriteLine();
        output.WriteLine("Exit codes: 0 done; 1 failed while running; 2 wrong usage, pipeline file or input file; 3 refused, to protect the budget.");
    }
}
