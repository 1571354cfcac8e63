using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Privacy.Voting;
using RxPrivacy.Worker.Shell;
using RxPrivacy.Worker.Suggest;

namespace RxPrivacy.Worker.Commands;

/// <summary><c>suggest PIPELINE FILE... --epsilon E</c>: finds the bounds and the cap that a pipeline file lacks.</summary>
internal sealed class SuggestCommand : WorkerCommand
{
    private readonly Argument<string> _pipeline;
    private readonly Argument<string[]> _files;

    private readonly Option<double> _epsilon = new("--epsilon")
    {
        Description = "The budget to spend, from 1e-6 to 1e6. It adds to the pipeline's epsilon on these events.",
        HelpName = "E",
        Required = true,
        CustomParser = ParseEpsilon,
    };

    public SuggestCommand()
        : base(
            "suggest",
            "Find a pipeline's missing min, max and user.maxEvents in the data, privately, and print it with them.",
            """
            rxprivacy suggest draft.json events.csv --epsilon 0.5 > pipeline.json
            rxprivacy suggest draft.json logs/*.jsonl.gz --epsilon 0.1 > pipeline.json
            """)
    {
        _pipeline = AddPipelineArgument();
        _files = AddPathArgument<string[]>("FILE", "Files that replay could read; - is standard input.");
        _files.Arity = ArgumentArity.OneOrMore;
        Options.Add(_epsilon);
    }

    public override Task<int> RunAsync(ParseResult line, Terminal terminal)
    {
        var run = new SuggestRun(terminal, Environment.GetEnvironmentVariables(), NoiseSource.Secure());
        run.Run(line.GetRequiredValue(_pipeline), line.GetRequiredValue(_files), line.GetRequiredValue(_epsilon));
        return Task.FromResult(ExitCode.Done);
    }

    private static double ParseEpsilon(ArgumentResult result)
    {
        var text = result.Tokens[0].Value;
        var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var epsilon);
        if (!isNumber || !Ballot.IsBudget(epsilon))
            result.AddError("--epsilon takes a number from 0.000001 to 1000000, such as 0.5.");

        return epsilon;
    }
}
