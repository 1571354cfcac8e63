using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Replay;

/// <summary>Writes releases as CSV, with a column for each name of the JSON record.</summary>
internal sealed class CsvSink(PipelineDefinition pipeline, TextWriter output) : IReplaySink
{
    private bool _hasHeader;

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth)
    {
        WriteHeaderOnce();
        var series = Series.Of(pipeline.Metrics[metric], figure);
        CsvLine.Write(
            output,
            pipeline.Name, series.Metric, series.Key, series.Window, series.Rank, ReleaseRecord.TimeText(time),
            figure.Value, figure.StdDev, figure.Low, figure.High, figure.HasValue ? null : ReleaseRecord.TooLittleData);
    }

    public void Complete()
    {
        WriteHeaderOnce();
        output.Flush();
    }

    // Not in the constructor: a refused file must leave the output empty.
    private void WriteHeaderOnce()
    {
        if (_hasHeader)
            return;

        CsvLine.Write(output, "pipeline", "metric", "key", "window", "rank", "time", "value", "stdDev", "low", "high", "note");
        _hasHeader = true;
    }
}
