namespace RxPrivacy.Definitions.Values;

/// <summary>
/// A spreadsheet or a data frame has one type for dates and for times of day. So it gives a date the time of midnight, and a
/// time of day some date. This takes those off again.
/// </summary>
internal static class SplitTime
{
    /// <summary>The date without its midnight, however that is written and whatever zone follows it.</summary>
    public static ReadOnlySpan<byte> DateOf(ReadOnlySpan<byte> text)
    {
        var clockStart = StartOfClock(text);
        if (clockStart < 0)
            return text;

        var cursor = new TextCursor(text[clockStart..]);
        var isMidnight = ClockText.TakeTimeOfDay(ref cursor, out var ticks) && ticks == 0;
        return isMidnight && ClockText.TakeZone(ref cursor, out _) ? text[..(clockStart - 1)].TrimEnd(", "u8) : text;
    }

    /// <summary>The time of day without a date in front of it.</summary>
    public static ReadOnlySpan<byte> ClockOf(ReadOnlySpan<byte> text)
    {
        var clockStart = StartOfClock(text);
        if (clockStart < 0)
            return text;

        // A data frame has a database's time of day as a length of time.
        if (text[..clockStart].SequenceEqual("0 days "u8))
            return text[clockStart..];

        // The date is dropped, so either order of its day and month will do.
        var status = DateText.Parse(text[..(clockStart - 1)], DateOrder.Unknown, out _, out _);
        return status == ValueStatus.Malformed ? text : text[clockStart..];
    }

    /// <summary>
    /// Whether a time of day is a spreadsheet's fraction of a day, such as 0.5 for noon. But 0.25 may be 25 minutes past
    /// midnight, and 0.0 is the same in both readings.
    /// </summary>
    public static bool IsDayFraction(ReadOnlySpan<byte> text)
    {
        if (text is not [(byte)'0', (byte)'.' or (byte)',', .. var decimals] || !AsciiText.IsDigits(decimals))
            return false;

        var mayBeMinutes = text[1] == '.' && decimals is [<= (byte)'5', _];
        return !mayBeMinutes && decimals.ContainsAnyExcept((byte)'0');
    }

    /// <summary>Whether a time of day is like 9.3, which is what a spreadsheet makes of 9.30.</summary>
    public static bool HasOneDecimal(ReadOnlySpan<byte> text) =>
        text is [_, (byte)'.', not (byte)'0'] or [_, _, (byte)'.', not (byte)'0'];

    // The place of the hour in a text with a space or a T before it and a colon after it; -1 in any other.
    private static int StartOfClock(ReadOnlySpan<byte> text)
    {
        var colon = text.IndexOf((byte)':');
        var beforeHour = colon < 0 ? -1 : text[..colon].LastIndexOfAnyExceptInRange((byte)'0', (byte)'9');
        return beforeHour > 0 && text[beforeHour] is (byte)' ' or (byte)'T' ? beforeHour + 1 : -1;
    }
}
