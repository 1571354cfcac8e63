namespace RxPrivacy.Definitions.Rejections;

/// <summary>A sign that an event was read as the settings say, and yet not as their author meant.</summary>
internal enum RemarkKind
{
    ShortRow,
    OneCell,
    HoldsList,
    HoldsTimedList,
    SmallEpoch,
    NoOffset,
    DateEndsTick,
    ShortClock,
    ShortMinutes,
    RoundedId,
    GroupedDigits,
    MixedMarks,
    AboveMax,
    BelowMin,
    OtherCase,
    OtherSpelling,
    FlagForNumber,
    ListAsText,
}

internal static class RemarkKindExtensions
{
    /// <summary>The sign in a sentence that names the setting to look at.</summary>
    /// <param name="kind">The sign.</param>
    /// <param name="subject">The field in quotes, or what stands for it.</param>
    /// <param name="setting">The bound or the list that the value was compared with.</param>
    public static string Describe(this RemarkKind kind, string subject, string setting) => kind switch
    {
        RemarkKind.ShortRow =>
            "a row has fewer fields than there are columns, and its last ones were taken to be empty (has a cell been lost?)",
        RemarkKind.HoldsList => "a record without a time holds a list of objects (if those are the events, set input.records)",
        RemarkKind.SmallEpoch =>
            $"{subject} is a small number, read as a time in the early 1970s "
            + "(if it counts days, set input.timeFormat to epochDays or excelDays)",
        RemarkKind.NoOffset => $"{subject} has no offset and was read as UTC, but start has one (set input.timeZone)",
        RemarkKind.DateEndsTick =>
            $"{subject} is a date whose midnight lies in the tick of the day before (make start and input.timeZone agree)",
        RemarkKind.ShortClock => $"{subject} is {RejectionCause.ShortClock.Describe()}",
        RemarkKind.RoundedId =>
            $"{subject} is an id that a spreadsheet seems to have rounded, so different people look the same (export it as text)",
        RemarkKind.GroupedDigits =>
            $"{subject} is written like 1,234 and was read as over a thousand (state input.decimalMark)",
        RemarkKind.MixedMarks => $"{subject} is {RejectionCause.MixedMarks.Describe()}",
        RemarkKind.AboveMax => $"{subject} is above {setting}, and was clamped to it",
        RemarkKind.BelowMin => $"{subject} is below {setting}, and was clamped to it",
        RemarkKind.OtherCase => $"{subject} misses {setting} only by letter case (list each spelling)",
        RemarkKind.OtherSpelling =>
            $"{subject} is another spelling of a number that {setting} has as text (list each spelling, or drop the quotes)",
        RemarkKind.FlagForNumber =>
            $"{subject} is a word for true or false, and {setting} has 1 or 0 (list true or false, which take both)",
        RemarkKind.ListAsText =>
            $"{subject} is a list written as text, and was taken as one value (in JSON, name one item with [0])",
        RemarkKind.OneCell =>
            "a row is one cell (only commas, semicolons, tabs and pipes part cells; is the whole line in quotes?)",
        RemarkKind.HoldsTimedList =>
            $"one of the first records holds a list of objects with {subject} too (if those are the events, set input.records)",
        RemarkKind.ShortMinutes =>
            $"{subject} is written like 9.3 and was read as 09:03 (if it has lost a zero or counts hours, export it as 9:30)",
        _ => throw new ArgumentOutOfRangeException(nameof(kind)),
    };
}
