using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Feeding;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Engines;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.Web.Formatting;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Shell;
using RxPrivacy.Worker.Sorting;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Runs a pipeline over files. Rows come in any order, so no tick is closed until the last file has ended:
/// a file that is refused has released nothing, and has spent nothing.
/// </summary>
internal static class ReplayRun
{
    /// <summary>Reads the files, hands every tick's releases to the sinks, and ends with an account of the input.</summary>
    /// <param name="pipeline">The pipeline.</param>
    /// <param name="paths">The files.</param>
    /// <param name="terminal">Standard input, and where the operator's messages go.</param>
    /// <param name="sinks">Where the releases go.</param>
    /// <param name="truth">Under <c>--evaluate</c>, what keeps the events and works out the exact values.</param>
    public static void Run(
        PipelineDefinition pipeline, IReadOnlyList<string> paths, Terminal terminal, IReplaySink[] sinks, Truth? truth)
    {
        var timeline = Timelines.ForReplay(pipeline);
        var engine = pipeline.Planning(() => Engine.Create(pipeline.Spec, pipeline.MetricSpecs, NoiseSource.Secure()));

        // No hash is stored, so the key need not be secret. A fixed one makes the cap choose the same events on every run.
        var events = new EventReader(pipeline, new ItemHasher(new byte[ItemHasher.KeyLength]), new RejectionCounts());
        using var files = new EventFiles(paths, terminal.In, events);
        using var sorter = pipeline.Spec.MaxEventsPerUser is null ? null : new EventSorter(Path.GetTempPath());
        var screen = terminal.ShowsProgress ? terminal.Error : null;
        using (var progress = new ProgressLine(screen))
        {
            files.OnProgress = (file, part) => ShowReading(progress, file, files.Rows, part);
            if (sorter is null)
                Feed(engine, timeline, files, events.Event, truth);
            else
                Sort(sorter, timeline, files, events.Event, truth);
        }

        // Releases on the same terminal show their own progress.
        var areReleasesWatched = truth is null && terminal.IsOutputWatched;
        using (var progress = new ProgressLine(areReleasesWatched ? null : screen))
            Release(engine, timeline, sorter is null ? null : new(engine, timeline, sorter), sinks, truth, progress);

        foreach (var sink in sinks)
            sink.Complete();

        InputSummary.Write(terminal, files, events, engine);
    }

    public static void ShowReading(ProgressLine progress, string file, long rows, double? part)
    {
        if (!progress.IsDue)
            return;

        var percent = part is { } known ? $", {Readable.Percent(Math.Round(known, 2))}" : "";
        progress.Show($"Reading {file}: {Readable.Count(rows, "row")}{percent}");
    }

    // Each read of the files overwrites the current event.
    private static void Feed(Engine engine, Timeline timeline, EventFiles files, DecodedEvent current, Truth? truth)
    {
        var feed = new EngineFeed(engine, timeline);
        while (files.Read())
        {
            feed.Add(current.Time, current.User, current.Contributions);
            truth?.Add(timeline.TickOf(current.Time), current);
        }

        feed.Settle();
    }

    private static void Sort(EventSorter sorter, Timeline timeline, EventFiles files, DecodedEvent current, Truth? truth)
    {
        while (files.Read())
        {
            sorter.Add(current);
            truth?.Add(timeline.TickOf(current.Time), current);
        }

        sorter.Complete();
    }

    private static MetricRelease[] CloseNext(Engine engine, SortedInput? input)
    {
        var hasReleased = engine.NextTick > 0;
        try
        {
            input?.FeedNextTick();
            return engine.Close();
        }
        catch (PrivacyLimitException limit) when (hasReleased)
        {
            throw new PrivacyLimitException(
                $"{limit.Message} Earlier ticks were released, and where they end can depend on one user. "
                + "Delete them before you replay these events again.");
        }
    }

    private static void Release(
        Engine engine, Timeline timeline, SortedInput? input, IReplaySink[] sinks, Truth? truth, ProgressLine progress)
    {
        for (var tick = 0L; tick < timeline.TickCount; tick++)
        {
            if (progress.IsDue)
                progress.Show(FormattableString.Invariant($"Releasing tick {tick + 1:N0} of {timeline.TickCount:N0}"));

            var releases = CloseNext(engine, input);
            var time = timeline.EndOf(tick);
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
