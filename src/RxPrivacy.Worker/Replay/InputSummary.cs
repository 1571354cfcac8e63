using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Web.Formatting;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Shell;
using static System.FormattableString;

namespace RxPrivacy.Worker.Replay;

/// <summary>Tells the operator what was read and what was passed over. These are exact facts about the data.</summary>
internal static class InputSummary
{
    public static void Write(Terminal terminal, EventFiles files, EventReader events, long overCap)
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

        if (overCap > 0)
            output.WriteLine($"Past their user's cap, and so left out: {Readable.Count(overCap, "row")}.");

        if (events.RepeatedLocalTimes > 0)
        {
            terminal.Warn(
                $"{Readable.Count(events.RepeatedLocalTimes, "local time")} fell in an hour that a clock change repeats, "
                + "and went to the first of the two. Only times with an offset can settle this.");
        }

        if (events.ExplainSilence() is { } silence)
            terminal.Warn(string.Join(' ', [silence, .. files.Hints]));
    }

    private static void List(TextWriter output, List<Rejection> rejections)
    {
        foreach (var (cause, field, count, file, line) in rejections)
        {
            var subject = field is null ? "" : $"\"{field}\" is ";
            output.WriteLine(Invariant($"{count,11:N0}  {subject}{cause.Describe()}; first at {file}, line {line}"));
        }
    }
}
