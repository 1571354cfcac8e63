namespace RxPrivacy.Definitions.Values;

/// <summary>Parses what follows a date: a time of day and a zone. Either may be absent; false means malformed.</summary>
internal static class ClockText
{
    private const int DigitsInTicks = 7;
    private const int LargestOffsetHours = 18;

    /// <summary>Takes a time such as T23:59:59.25, 235959, 23.59 or "at 11 PM", and gives the ticks since midnight.</summary>
    public static bool TakeTimeOfDay(ref TextCursor cursor, out long ticks)
    {
        ticks = 0;
        if (!cursor.Take('T'))
            SkipOtherSeparator(ref cursor);
        if (cursor.TakeDigits(2, out var hour) == 0)
            return true;

        // A mark after the hour needs minutes. Without one, there are two digits of minutes or none.
        var mark = cursor.Next;
        var isMarked = cursor.Take(':') || cursor.Take('.');
        var minuteDigits = cursor.TakeDigits(2, out var minute);
        var minutesFit = isMarked ? minuteDigits > 0 : minuteDigits is 0 or 2;
        if (!minutesFit)
            return false;

        var second = 0;
        var fraction = 0L;
        var hasSeconds = isMarked ? cursor.Take(mark) : char.IsAsciiDigit(cursor.Next);
        if (hasSeconds)
        {
            if (cursor.TakeDigits(2, out second) == 0)
                return false;
            if (cursor.Take('.') || cursor.Take(','))
                fraction = TakeFraction(ref cursor);
        }

        cursor.Skip();
        var hasHalfOfDay = cursor.Next is 'a' or 'A' or 'p' or 'P';
        if (hasHalfOfDay && !TakeHalfOfDay(ref cursor, hour, out hour))
            return false;

        // A leap second stays in its minute, and 24:00 is the end of the day.
        var seconds = (hour * 3600L) + (minute * 60) + Math.Min(second, 59);
        ticks = (seconds * TimeSpan.TicksPerSecond) + fraction;
        return minute < 60 && second <= 60 && ticks <= TimeSpan.TicksPerDay;
    }

    /// <summary>Reads the rest of the text as a zone such as Z, +05:30 or GMT-5, and gives its offset in ticks.</summary>
    public static bool TakeZone(ref TextCursor cursor, out long? offset)
    {
        offset = null;
        cursor.Skip();
        if (cursor.Take('Z') || cursor.Take('z') || cursor.Take("UTC"u8) || cursor.Take("GMT"u8))
            offset = 0;

        cursor.Skip();
        if (cursor.Next is '+' or '-')
        {
            offset = TakeOffset(ref cursor);
            cursor.Skip();
            return offset is not null && IsZoneNameOrEmpty(cursor.Rest);
        }

        return cursor.Rest.IsEmpty || (offset == 0 && cursor.Rest.SequenceEqual("[UTC]"u8));
    }

    // What may stand between a date and its time in place of ISO 8601's T.
    private static void SkipOtherSeparator(ref TextCursor cursor)
    {
        cursor.Skip(",:_t"u8);
        if (cursor.Take("at "u8) || cursor.Take("@ "u8))
            cursor.Skip();
    }

    // The decimals of a second, as ticks. Finer ones are dropped.
    private static long TakeFraction(ref TextCursor cursor)
    {
        var digits = cursor.TakeDigits(DigitsInTicks, out var ticks);
        for (; digits < DigitsInTicks; digits++)
            ticks *= 10;

        while (cursor.TakeDigits(1, out _) > 0)
            continue;

        return ticks;
    }

    // AM or PM.
    private static bool TakeHalfOfDay(ref TextCursor cursor, int hourOf12, out int hourOf24)
    {
        var isAfternoon = cursor.Take("pm"u8) || cursor.Take("p.m."u8);
        var isTaken = isAfternoon || cursor.Take("am"u8) || cursor.Take("a.m."u8);
        hourOf24 = (hourOf12 % 12) + (isAfternoon ? 12 : 0);
        return isTaken && hourOf12 <= 12;
    }

    // +05, +0530 or -05:30, as ticks; null if it is malformed. The cursor stands on the sign.
    private static long? TakeOffset(ref TextCursor cursor)
    {
        var sign = cursor.Next;
        cursor.Take(sign);
        var hourDigits = cursor.TakeDigits(2, out var hours);
        cursor.Take(':');
        var minuteDigits = cursor.TakeDigits(2, out var minutes);
        if (hourDigits == 0 || minuteDigits == 1 || hours > LargestOffsetHours || minutes > 59)
            return null;

        var ticks = ((hours * 60L) + minutes) * TimeSpan.TicksPerMinute;
        return sign == '-' ? -ticks : ticks;
    }

    // After the offset, Java writes [Europe/Paris], JavaScript (Central European Time), and Go CET.
    private static bool IsZoneNameOrEmpty(ReadOnlySpan<byte> text)
    {
        var isBracketed = text is [(byte)'[', .., (byte)']'] or [(byte)'(', .., (byte)')'];
        return isBracketed || !text.ContainsAnyExceptInRange((byte)'A', (byte)'Z');
    }
}
