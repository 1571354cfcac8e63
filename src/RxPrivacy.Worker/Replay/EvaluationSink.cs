using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;

namespace RxPrivacy.Worker.Replay;

/// <summary>Compares releases with the exact values, and writes a row for each metric and window.</summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="events">What became of the events.</param>
/// <param name="format"><c>jsonl</c>, <c>csv</c>, or null for a table.</param>
/// <param name="output">Where to write.</param>
internal sealed class EvaluationSink(PipelineDefinition pipeline, Truth events, string? format, TextWriter output) : IReplaySink
{
    // By metric, and then by window.
    private readonly ErrorTally[][] _errors = [.. pipeline.Metrics.Select(TallyForEachWindow)];

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth) =>
        _errors[metric][figure.View].Add(figure, truth.GetValueOrDefault());

    public void Complete()
    {
        var rows = Rows().ToList();
        if (format is null)
            EvaluationTable.Write(rows, output);
        else if (format == "csv")
            EvaluationRecords.WriteCsv(rows, output);
        else
            EvaluationRecords.WriteJsonLines(rows, output);

        output.Flush();
    }

    private static ErrorTally[] TallyForEachWindow(MetricDefinition metric)
    {
        var windows = Math.Max(1, metric.WindowNames.Count);
        return [.. Enumerable.Range(0, windows).Select(_ => new ErrorTally())];
    }

    private IEnumerable<EvaluationRow> Rows()
    {
        foreach (var (place, metric) in pipeline.Metrics.Index())
        {
            foreach (var (view, errors) in _errors[place].Index())
                yield return new(metric, metric.WindowNames.ElementAtOrDefault(view), errors, events.TallyOf(place));
        }
    }
}
