using System.Collections;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Privacy.Voting;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Replay;
using RxPrivacy.Worker.Shell;
using static System.FormattableString;

namespace RxPrivacy.Worker.Suggest;

/// <summary>
/// Fills a pipeline file's gaps from files of events. Noise is drawn only after the last file has ended, so a run that is
/// refused has spent nothing.
/// </summary>
/// <param name="terminal">The filled file goes to its output, and all else to its errors.</param>
/// <param name="environment">The variables that override the file.</param>
/// <param name="noise">The source of the noise.</param>
internal sealed class SuggestRun(Terminal terminal, IDictionary environment, NoiseSource noise)
{
    private const double WeakEpsilon = 10;

    public void Run(string pipelinePath, IReadOnlyList<string> paths, double epsilon)
    {
        var text = PipelineFile.Utf8Of(pipelinePath);
        var draft = new DraftPipeline(PipelineFile.Read(text, pipelinePath, environment));
        var json = new DraftJson(text, pipelinePath, draft.Gaps);
        if (draft.Gaps.Any())
        {
            var poll = new Poll(draft, epsilon);
            Read(paths, draft.Pipeline, poll);
            Fill(json, poll.Close(noise));
            ReportSpending(epsilon, draft.Pipeline, json.Epsilon);
        }
        else
        {
            terminal.Error.WriteLine("No min, max or user.maxEvents is missing, so no data was read and nothing was spent.");
        }

        terminal.Out.Write(json.ToString());
    }

    private void Read(IReadOnlyList<string> paths, PipelineDefinition pipeline, Poll poll)
    {
        var events = new EventReader(pipeline, Ballot.Hasher, new RejectionCounts());
        using var files = new EventFiles(paths, terminal.In, events);
        using (var progress = new ProgressLine(terminal.ShowsProgress ? terminal.Error : null))
        {
            files.OnProgress = (file, part) => ReplayRun.ShowReading(progress, file, files.Rows, part);
            while (files.Read())
                poll.Add(events.Event);
        }

        InputSummary.Write(terminal, files, events, engine: null);
    }

    private void Fill(DraftJson json, List<Answer> answers)
    {
        foreach (var answer in answers)
        {
            if (answer.Value is { } value)
            {
                json.Fill(answer.Gap, value);
                terminal.Error.WriteLine(answer.ToString());
            }
            else
            {
                json.LeaveOut(answer.Gap);
                terminal.Warn(answer.ToString());
            }
        }
    }

    private void ReportSpending(double epsilon, PipelineDefinition pipeline, double? epsilonOfFile)
    {
        if (epsilon > WeakEpsilon)
            terminal.Warn($"above {WeakEpsilon}, --epsilon protects almost nothing: use such a value for testing only.");

        var straddles = pipeline is { Start: null, Spec.CapPeriod: { Unit: null } per } && per != pipeline.Tick;
        if (straddles)
            terminal.Warn("without start, a worker's period can lie in two of those that voted, so --epsilon counts twice.");

        var spent = (decimal)epsilon * (straddles ? 2 : 1);
        var own = (decimal)pipeline.Spec.Epsilon;

        // An epsilon from the environment is not shown.
        var total = pipeline.Spec.Epsilon == epsilonOfFile
            ? Invariant($"{own} on these events: {spent + own} in all")
            : "on these events";
        terminal.Error.WriteLine(
            Invariant($"This spent epsilon = {spent}, which adds to the pipeline's {total}. ")
            + "Each run of suggest spends it anew, so keep this output.");
    }
}
