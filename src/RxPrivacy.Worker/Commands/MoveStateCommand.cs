using System.CommandLine;
using System.CommandLine.Parsing;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Kafka.Context;
using RxPrivacy.Kafka.Hosting;
using RxPrivacy.Storage.Sqlite;
using RxPrivacy.Storage.Stores;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Commands;

/// <summary>
/// <c>move-state PIPELINE</c>: moves a state between a folder and the place that the file names. So a connection string is never
/// on the command line, where others could read it.
/// </summary>
internal sealed class MoveStateCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;

    private readonly Option<string> _from = new("--from")
    {
        Description = "Move the state in this folder to where the pipeline file keeps it.",
        HelpName = "folder",
    };

    private readonly Option<string> _to = new("--to")
    {
        Description = "Move the state from where the pipeline file keeps it to this folder.",
        HelpName = "folder",
    };

    public MoveStateCommand()
        : base(
            "move-state",
            "Move a stopped pipeline's state between a folder and PostgreSQL, whole.",
            """
            rxprivacy move-state pipeline.json --from state/views
            rxprivacy move-state pipeline.json --to state/views
            """)
    {
        _pipeline = AddPipelineArgument();
        Options.Add(_from);
        Options.Add(_to);
        Validators.Add(RequireOneFolder);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var definition = LoadPipeline(line.GetRequiredValue(_pipeline), terminal);
        var from = line.GetValue(_from);
        using var ofFile = StateSites.Of(definition);
        using IStateSite folder = new FolderSite(from ?? line.GetRequiredValue(_to));
        var (source, target) = from is null ? (ofFile, folder) : (folder, ofFile);
        var outcome = Move(definition.Name, source, target) is { } entries
            ? FormattableString.Invariant($"Moved {entries:N0} entries from {source.Name} to {target.Name}.")
            : $"Nothing was moved: there is no state in {source.Name}, and this pipeline has one in {target.Name}.";
        terminal.Error.WriteLine(outcome);
        if (from is null)
            terminal.Error.WriteLine("Next, set state to that folder.");

        return Task.FromResult(ExitCode.Done);
    }

    private static long? Move(string pipeline, IStateSite source, IStateSite target)
    {
        try
        {
            return StateMover.Move(pipeline, source, target);
        }
        catch (StateUnavailableException outage)
        {
            throw new IOException($"PostgreSQL cannot be used: {outage.Message}. Nothing is lost: run this command again.");
        }
        catch (InvalidDataException damage)
        {
            throw new IOException($"The state was not moved, because it or its target is damaged: {damage.Message}.");
        }
    }

    private void RequireOneFolder(CommandResult result)
    {
        var given = new[] { _from, _to }.Select(result.GetResult).OfType<OptionResult>().ToList();
        if (given is not [{ Tokens: [{ Value: { Length: > 0 } folder }] }])
            result.AddError("Give a folder with either --from or --to.");
        else if (StateSettings.LooksLikeConnectionString(folder))
            result.AddError("That looks like a connection string. Name the database in the file's state, and the folder here.");
    }
}
