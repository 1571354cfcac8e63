using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Specs;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Formatting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Runs a pipeline over files. Rows come in any order, so every tick stays open until the last file has ended:
/// a file that is refused has released nothing, and has spent nothing.
/// </summary>
internal static class ReplayRun
{
    public const long MostTicks = 100_000_000;

    /// <summary>Reads the files, hands every tick's releases to the sinks, and ends with an account of the input.</summary>
    /// <param name="pipeline">The pipeline.</param>
    /// <param name="paths">The files.</param>
    /// <param name="terminal">Standard input, and where the operator's messages go.</param>
    /// <param name="sinks">Where the releases go.</param>
    /// <param name="truth">Under <c>--evaluate</c>, what keeps the events and works out the exact values.</param>
    public static void Run(PipelineDefinition pipeline, IReadOnlyList<string> paths, Terminal terminal, IReadOnlyList<IReplaySink> sinks, Truth? truth = null)
    {
        var timeline = TimelineOf(pipeline);
        var engine = pipeline.Planning(() => Engine.Create(pipeline.Spec, pipeline.MetricSpecs, NoiseSource.Secure()));

        // No hash is stored, so the key need not be secret. A fixed one makes the cap choose the same events on every run.
        var events = new EventReader(pipeline, new ItemHasher(new byte[ItemHasher.KeyLength]), new RejectionCounts());
        using var files = new EventFiles(paths, terminal.In, events);
        using (var progress = new ProgressLine(terminal.ShowsProgress ? terminal.Error : null))
        {
            files.OnProgress = (file, part) =>
            {
                if (progress.IsDue)
                    progress.Show($"Reading {file}: {TextTable.Count(files.Rows, "row")}{(part is { } known ? $", {TextTable.Percent(Math.Round(known, 2))}" : "")}");
            };
            var feed = new EngineFeed(engine, timeline);
            for (var read = events.Event; files.Read();)
            {
                feed.Add(read.Time, read.User, read.Contributions);
                truth?.Add(timeline.TickOf(read.Time), read);
            }

            feed.Settle();
        }

        // Releases on the same terminal show their own progress.
        using (var progress = new ProgressLine(terminal.ShowsProgress && (truth is not null || !terminal.IsOutputWatched) ? terminal.Error : null))
            Release(engine, timeline, [.. sinks], truth, progress);

        foreach (var sink in sinks)
            sink.Complete();

        InputSummary.Write(terminal, files, events, engine.EventsOverCap);
    }

    private static Timeline TimelineOf(PipelineDefinition pipeline)
    {
        const string Range = "is missing. replay needs start and end, such as \"2024-01-01T00:00:00Z\": a range taken from the data would give away its first and last events.";
        if (pipeline.Start is null || pipeline.End is null)
            throw new SettingException(pipeline.Start is null ? "start" : "end", Range);
        if (pipeline.Input.TimeFields.Count == 0)
            throw new SettingException("input.time", "is missing. A row in a file has no timestamp of its own, so name the field that holds the event's time.");

        var timeline = pipeline.TimelineFrom(pipeline.Start.Value);
        return timeline.TickCount <= MostTicks
            ? timeline
            : throw new SettingException("tick", $"gives {TextTable.Count(timeline.TickCount.GetValueOrDefault(), "tick")} from start to end, and replay's limit is {TextTable.Count(MostTicks, "tick")}. Lengthen it, or shorten the range.");
    }

    private static void Release(Engine engine, Timeline timeline, IReplaySink[] sinks, Truth? truth, ProgressLine progress)
    {
        for (var tick = 0L; tick < timeline.TickCount; tick++)
        {
            if (progress.IsDue)
                progress.Show(FormattableString.Invariant($"Releasing tick {tick + 1:N0} of {timeline.TickCount:N0}"));

            var (releases, time) = (engine.Close(), timeline.EndOf(tick));
            for (var metric = 0; metric < releases.Length; metric++)
            {
                for (var i = 0; i < releases[metric].Count; i++)
                {
                    var figure = releases[metric][i];
                    var exact = truth?.Of(metric, tick, figure);
                    foreach (var sink in sinks)
                        sink.Write(metric, time, figure, exact);
                }
            }
        }
    }
}
