namespace RxPrivacy.Definitions.Values;

/// <summary>The order of a date's numbers, as <c>input.timeFormat</c> gives it.</summary>
internal enum DateOrder
{
    /// <summary>No format string was given.</summary>
    Unknown,
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,

    /// <summary>Any other: only the format itself can read it.</summary>
    Unusual,
}
