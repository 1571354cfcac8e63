using System.Text.Json;
using RxPrivacy.Worker.Formatting;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>An evaluation for programs: one record for each row, and each marked as not private.</summary>
internal static class EvaluationRecords
{
    public static void WriteJsonLines(IReadOnlyList<EvaluationRow> rows, TextWriter output)
    {
        foreach (var row in rows)
            output.WriteLine(JsonSerializer.Serialize(RecordOf(row)));
    }

    public static void WriteCsv(IReadOnlyList<EvaluationRow> rows, TextWriter output)
    {
        CsvLine.Write(output, [.. RecordOf(rows[0]).Keys]);
        foreach (var row in rows)
            CsvLine.Write(output, [.. RecordOf(row).Values]);
    }

    private static OrderedDictionary<string, object?> RecordOf(EvaluationRow row) => new()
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
    };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;
}
