using System.Globalization;
using RxPrivacy.Definitions.Events;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Worker.Files;
using RxPrivacy.Worker.Formatting;
using RxPrivacy.Worker.Shell;

namespace RxPrivacy.Worker.Replay;

/// <summary>Tells the operator what was read and what was passed over. These are exact facts about the data.</summary>
internal static class InputSummary
{
    public static void Write(Terminal terminal, EventFiles files, EventReader events, long overCap)
    {
        var rejections = events.Rejections.All.ToLookup(rejection => rejection.Cause.RejectsEvent());
        var passedOver = rejections[true].Sum(rejection => rejection.Count);
        terminal.Error.WriteLine(FormattableString.Invariant($"Read {TextTable.Count(files.Rows, "row")} and passed over {passedOver:N0}. These counts are exact, and not private."));
        List(terminal, rejections[true]);
        if (rejections[false].Any())
            terminal.Error.WriteLine("Left out only of the metrics that need the field:");

        List(terminal, rejections[false]);
        if (overCap > 0)
            terminal.Error.WriteLine($"Past their user's cap, and so left out: {TextTable.Count(overCap, "row")}.");

        if (events.RepeatedLocalTimes > 0)
            terminal.Warn($"{TextTable.Count(events.RepeatedLocalTimes, "local time")} fell in an hour that a clock change repeats, and went to the first of the two. Only times with an offset can settle this.");
        if (events.ExplainSilence() is { } silence)
            terminal.Warn(string.Join(' ', [silence, .. files.Hints]));
    }

    private static void List(Terminal terminal, IEnumerable<Rejection> rejections)
    {
        foreach (var (cause, field, count, file, line) in rejections)
        {
            terminal.Error.WriteLine(string.Create(
                CultureInfo.InvariantCulture,
                $"{count,11:N0}  {(field is null ? "" : $"\"{field}\" is ")}{cause.Describe()}; first at {file}, line {line}"));
        }
    }
}
