using RxPrivacy.Calendars;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Web.Dashboard;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Writes the charts of the live page as one file. A long range is thinned to evenly spaced ticks that end with the last.
/// </summary>
internal sealed class ReportSink : IReplaySink
{
    private readonly string _path;
    private readonly bool _hasTruth;
    private readonly Board _board;
    private readonly Timeline _timeline;

    // One tick in so many is shown.
    private readonly long _stride;

    /// <summary>
    /// Refuses a path that will not do, before the budget is spent. An existing file stays until the replay has succeeded.
    /// </summary>
    public ReportSink(PipelineDefinition pipeline, string path, bool hasTruth)
    {
        CheckPath(path);
        _path = path;
        _hasTruth = hasTruth;
        _board = new(pipeline);

        // The time given here is not used: a pipeline without a start of its own is refused before any release.
        _timeline = pipeline.TimelineFrom(DateTime.UnixEpoch);
        _stride = ((_timeline.TickCount.GetValueOrDefault() - 1) / MetricHistory.MostPoints) + 1;
    }

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth)
    {
        var ticksLeft = _timeline.TickCount - _timeline.TickOf(time.Ticks);
        if (ticksLeft % _stride != 0)
            return;

        var series = Series.Of(_board.Pipeline.Metrics[metric], figure);
        _board.Add(series, new Point(time, figure, truth?.Exact ?? double.NaN));
    }

    public void Complete()
    {
        var warning = _hasTruth ? $"{Truth.Warning} Dashed lines are the true values, before clamping and the cap." : null;
        var note = _stride > 1 ? FormattableString.Invariant($"Lines show one tick in every {_stride:N0}.") : null;
        File.WriteAllText(_path, Page.Report(_board, warning, note));
    }

    private static void CheckPath(string path)
    {
        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
            throw new InputException($"{path}: --report takes the name of the file to write, ending in .html.");

        try
        {
            // Opening the file shows that it can be written. One that is made only for this is deleted again.
            var options = Path.Exists(path) ? FileOptions.None : FileOptions.DeleteOnClose;
            using var trial = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, options);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the report cannot be written. {failure.Message}");
        }
    }
}
