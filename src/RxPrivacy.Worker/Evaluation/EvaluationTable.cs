using RxPrivacy.Worker.Formatting;
using static System.FormattableString;
using static RxPrivacy.Web.Formatting.Readable;

namespace RxPrivacy.Worker.Evaluation;

/// <summary>An evaluation for people: a table of errors by their source, and notes on what caused them.</summary>
internal static class EvaluationTable
{
    public static void Write(IReadOnlyList<EvaluationRow> rows, TextWriter output)
    {
        output.WriteLine(Truth.Warning);
        output.WriteLine();
        TableOf(rows).WriteTo(output);
        output.WriteLine();
        foreach (var row in rows)
        {
            var notes = NotesOn(row).ToList();
            if (notes.Count > 0)
                output.WriteLine($"{NameOf(row)}: {string.Join("; ", notes)}.");
        }

        output.WriteLine("Sizes and errors are root mean squares over all releases. Intervals allow for the noise alone.");
        output.WriteLine("Tighter bounds or a lower cap give less noise, and more error of their own: aim for a balance.");
    }

    private static string NameOf(EvaluationRow row) => $"{row.Metric.Name} {row.Window}".TrimEnd();

    private static TextTable TableOf(IReadOnlyList<EvaluationRow> rows)
    {
        var table = new TextTable(textColumns: 1);
        table.Add("metric", "true size", "error", "from noise", "from clamping", "from the cap", "in interval");
        foreach (var row in rows)
        {
            var errors = row.Errors;
            table.Add(
                NameOf(row),
                Number(errors.Size),
                Number(errors.Total),
                Number(errors.Noise),
                Number(errors.Clamping),
                Number(errors.Cap),
                Percent(Math.Round(errors.Coverage, 3)));
        }

        return table;
    }

    private static IEnumerable<string> NotesOn(EvaluationRow row)
    {
        var (metric, _, errors, events) = row;
        if (events.OverCap > 0)
            yield return Invariant($"{events.OverCap:N0} of {Count(events.Events, "event")} past the cap");
        if (events.Clamped > 0)
            yield return $"{Count(events.Clamped, "value")} clamped";
        if (errors.Withheld > 0)
            yield return Invariant($"too little data in {errors.Withheld:N0} of {Count(errors.Figures, "release")}");
        if (events.UnlistedKeys > 0)
            yield return Invariant($"{errors.KeysShown:N0} of {Count(events.UnlistedKeys, "key")} ever shown");
        if (events.UnlistedGroups > 0)
            yield return Invariant($"{errors.GroupsShown:N0} of {Count(events.UnlistedGroups, "group")} ever shown");
        if (metric.Spec is { Mechanism.IsDyadic: true, Decay.Kind: DecayKind.Polynomial })
            yield return "its noise includes the paper's bias of up to beta";
    }
}
