using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Engines;
using RxPrivacy.Web.Formatting;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Shell;
using static System.FormattableString;

namespace RxPrivacy.Worker.Replay;

/// <summary>
/// Tells the operator what was read and what was passed over or may be misread. These are exact facts about the data.
/// </summary>
internal static class InputSummary
{
    public static void Write(Terminal terminal, EventFiles files, EventReader events, Engine? engine)
    {
        var rejections = events.Rejections.All.ToList();
        var ofRows = rejections.FindAll(rejection => rejection.Cause.RejectsEvent());
        var ofFields = rejections.FindAll(rejection => !rejection.Cause.RejectsEvent());

        var read = Readable.Count(files.Rows, "row");
        var passedOver = ofRows.Sum(rejection => rejection.Count);
        var output = terminal.Error;
        output.WriteLine(Invariant($"Read {read} and passed over {passedOver:N0}. These counts are exact, and not private."));
        List(output, ofRows);
        if (ofFields.Count > 0)
        {
            output.WriteLine("Left out only of the metrics that need the field:");
            List(output, ofFields);
        }

        ListRemarks(output, [.. events.Rejections.Remarks]);
        if (engine is not null)
            ListOverCap(output, engine);

        if (events.RepeatedLocalTimes > 0)
        {
            terminal.Warn(
                $"{Readable.Count(events.RepeatedLocalTimes, "local time")} fell in an hour that a clock change repeats, "
                + "and went to the first of the two. Only times with an offset can settle this.");
        }

        if (events.ExplainSilence() is { } silence)
            terminal.Warn(string.Join(' ', [silence, .. files.Hints]));
    }

    private static void ListOverCap(TextWriter output, Engine engine)
    {
        var metrics = engine.Plans.Select((plan, place) => (plan.Spec.Name, Rows: engine.EventsLeftOutOf(place)));
        foreach (var alike in metrics.Where(metric => metric.Rows > 0).GroupBy(metric => metric.Rows, metric => metric.Name))
        {
            var ofWhich = alike.Count() == engine.Plans.Count ? "" : $" of {string.Join(", ", alike)}";
            output.WriteLine($"Past their user's cap, and so left out{ofWhich}: {Readable.Count(alike.Key, "row")}.");
        }
    }

    private static void List(TextWriter output, List<Rejection> rejections)
    {
        foreach (var (cause, field, count, file, line) in rejections)
        {
            var subject = field is null ? "" : $"\"{field}\" is ";
            WriteItem(output, count, subject + cause.Describe(), file, line);
        }
    }

    private static void ListRemarks(TextWriter output, List<Remark> remarks)
    {
        if (remarks.Count > 0)
            output.WriteLine("Read as the settings say, but worth a look:");

        foreach (var remark in remarks)
            WriteItem(output, remark.Count, remark.Meaning, remark.File, remark.Line);
    }

    private static void WriteItem(TextWriter output, long count, string meaning, string? file, long line) =>
        output.WriteLine(Invariant($"{count,11:N0}  {meaning}; first at {file}, line {line}"));
}
