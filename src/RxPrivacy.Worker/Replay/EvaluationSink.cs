using System.Text.Json;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Worker.Evaluation;
using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Replay;

/// <summary>Compares releases with the exact values, and writes a row for each metric and window.</summary>
/// <param name="pipeline">The pipeline.</param>
/// <param name="events">What became of the events.</param>
/// <param name="format"><c>jsonl</c>, <c>csv</c>, or null for a table.</param>
/// <param name="output">Where to write.</param>
internal sealed class EvaluationSink(PipelineDefinition pipeline, Truth events, string? format, TextWriter output) : IReplaySink
{
    public const string Mark = "NOT PRIVATE: this evaluation is made from the exact data. Do not publish it. Settings tuned on these events reveal something of them too.";

    private readonly ErrorTally[][] _errors = [.. pipeline.Metrics.Select(metric => metric.WindowNames.DefaultIfEmpty().Select(_ => new ErrorTally()).ToArray())];

    private IEnumerable<(MetricDefinition Metric, string? Window, ErrorTally Errors, EventTally Events)> Rows =>
        pipeline.Metrics.SelectMany((metric, i) => _errors[i].Select((errors, view) => (metric, metric.WindowNames.ElementAtOrDefault(view), errors, events.TallyOf(i))));

    public void Write(int metric, DateTime time, in Figure figure, TrueValue? truth) => _errors[metric][figure.View].Add(figure, truth.GetValueOrDefault());

    public void Complete()
    {
        if (format is null)
            WriteTable();
        else
            WriteRecords();

        output.Flush();
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private void WriteRecords()
    {
        var records = Rows.Select(row => new OrderedDictionary<string, object?>
        {
            ["note"] = "not private",
            ["metric"] = row.Metric.Name,
            ["window"] = row.Window,
            ["trueSize"] = Finite(row.Errors.Size),
            ["error"] = Finite(row.Errors.Total),
            ["noise"] = Finite(row.Errors.Noise),
            ["clamping"] = Finite(row.Errors.Clamping),
            ["cap"] = Finite(row.Errors.Cap),
            ["coverage"] = Finite(row.Errors.Coverage),
            ["releases"] = row.Errors.Figures,
            ["tooLittleData"] = row.Errors.Withheld,
            ["events"] = row.Events.Events,
            ["eventsClamped"] = row.Events.Clamped,
            ["eventsOverCap"] = row.Events.OverCap,
        }).ToList();
        if (format == "csv")
            CsvLine.Write(output, [.. records[0].Keys]);

        foreach (var record in records)
        {
            if (format == "csv")
                CsvLine.Write(output, [.. record.Values]);
            else
                output.WriteLine(JsonSerializer.Serialize(record));
        }
    }

    private void WriteTable()
    {
        var table = new TextTable(textColumns: 1);
        table.Add("metric", "true size", "error", "from noise", "from clamping", "from the cap", "in interval");
        List<string> notes = [];
        foreach (var (metric, window, errors, tally) in Rows)
        {
            var name = $"{metric.Name} {window}".TrimEnd();
            table.Add([name, .. new[] { errors.Size, errors.Total, errors.Noise, errors.Clamping, errors.Cap }.Select(TextTable.Number), TextTable.Percent(Math.Round(errors.Coverage, 3))]);
            string?[] facts =
            [
                tally.OverCap > 0 ? FormattableString.Invariant($"{tally.OverCap:N0} of {TextTable.Count(tally.Events, "event")} past the cap") : null,
                tally.Clamped > 0 ? $"{TextTable.Count(tally.Clamped, "value")} clamped" : null,
                errors.Withheld > 0 ? FormattableString.Invariant($"too little data in {errors.Withheld:N0} of {TextTable.Count(errors.Figures, "release")}") : null,
                tally.UnlistedKeys > 0 ? FormattableString.Invariant($"{errors.KeysShown:N0} of {TextTable.Count(tally.UnlistedKeys, "key")} ever shown") : null,
                metric.Spec is { Mechanism.IsDyadic: true, Decay.Kind: DecayKind.Polynomial } ? "its noise includes the paper's bias of up to beta" : null,
            ];
            if (facts.Any(fact => fact is not null))
                notes.Add($"{name}: {string.Join("; ", facts.OfType<string>())}.");
        }

        output.WriteLine(Mark);
        output.WriteLine();
        table.WriteTo(output);
        output.WriteLine();
        notes.ForEach(output.WriteLine);
        output.WriteLine("Sizes and errors are root mean squares over all releases. Intervals allow for the noise alone.");
        output.WriteLine("Tighter bounds or a lower cap give less noise, and more error of their own: aim for a balance.");
    }
}
