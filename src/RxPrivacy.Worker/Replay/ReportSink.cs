using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.Worker.Dashboard;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Replay;

/// <summary>Writes the charts of the live page as one file. A long range is thinned to evenly spaced ticks that end with the last.</summary>
internal sealed class ReportSink : IReplaySink
{
    private readonly string _path;
    private readonly bool _hasTruth;
    private readonly Board _board;
    private readonly Timeline _timeline;
    private readonly long _stride;

    /// <summary>Refuses a path that will not do, before the budget is spent. An existing file stays until the replay has succeeded.</summary>
    public ReportSink(PipelineDefinition pipeline, string path, bool hasTruth)
    {
        if (Path.GetExtension(path).ToUpperInvariant() is not (".HTML" or ".HTM"))
            throw new InputException($"{path}: --report takes the name of the file to write, ending in .html.");

        try
        {
            new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None, 1, Path.Exists(path) ? FileOptions.None : FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path}: the report cannot be written. {failure.Message}");
        }

        (_path, _hasTruth, _board, _timeline) = (path, hasTruth, new(pipeline), pipeline.TimelineFrom(DateTime.UnixEpoch));
        _stride = ((_timeline.TickCount.GetValueOrDefault() - 1) / Board.MostPoints) + 1;
    }

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth)
    {
        if ((_timeline.TickCount - _timeline.TickOf(time.Ticks)) % _stride == 0)
            _board.Add(Series.Of(_board.Pipeline.Metrics[metric], figure), new(time, figure, truth?.Exact ?? double.NaN));
    }

    public void Complete() => File.WriteAllText(_path, Page.Report(
        _board,
        _hasTruth ? $"{EvaluationSink.Mark} Dashed lines are the true values, before clamping and the cap." : null,
        _stride > 1 ? FormattableString.Invariant($"Lines show one tick in every {_stride:N0}.") : null));
}
