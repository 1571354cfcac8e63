using System.Text.Encodings.Web;
using System.Text.Json;
using RxPrivacy.Definitions.Releases;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Writes releases as CSV, with a column for each name of the JSON record. The column of groups is there only if some metric has
/// groups, and holds a group of several fields as a JSON list.
/// </summary>
internal sealed class CsvSink(PipelineDefinition pipeline, TextWriter output) : IReplaySink
{
    private const int GroupColumn = 2;

    // The cell is quoted and guarded as a whole, and is never HTML.
    private static readonly JsonSerializerOptions AsWritten = new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    private readonly bool _hasGroups = pipeline.MetricSpecs.Any(metric => metric.Groups is not null);
    private bool _hasHeader;

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth)
    {
        WriteHeaderOnce();
        var series = Series.Of(pipeline.Metrics[metric], figure);
        var group = series.Group is { IsList: true } list ? JsonSerializer.Serialize(list, AsWritten) : series.Group?[0];
        WriteRow(
            pipeline.Name, series.Metric, group, series.Key, series.Window, series.Rank, ReleaseRecord.TimeText(time),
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

        WriteRow("pipeline", "metric", "group", "key", "window", "rank", "time", "value", "stdDev", "low", "high", "note");
        _hasHeader = true;
    }

    private void WriteRow(params ReadOnlySpan<object?> cells) =>
        CsvLine.Write(output, _hasGroups ? cells : [.. cells[..GroupColumn], .. cells[(GroupColumn + 1)..]]);
}
