using System.Globalization;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// Parses a date, then perhaps a time of day, then perhaps a zone. <see cref="DateTime.Parse(string)"/> will not do:
/// it guesses the order of day and month, and fills in what is missing from the machine's clock.
/// </summary>
internal static class DateText
{
    private static readonly string[] Months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
    private static readonly string[] Weekdays = CultureInfo.InvariantCulture.DateTimeFormat.DayNames;

    /// <summary>Gives the time as written, and its offset from UTC if it has one, both in ticks.</summary>
    public static ValueStatus Parse(ReadOnlySpan<byte> text, DateOrder order, out long local, out long? offset)
    {
        (local, offset) = (0, null);
        var cursor = new TextCursor(text);
        if (char.IsAsciiLetter(cursor.Next) && cursor.TakeName(Weekdays) >= 0)
            cursor.Skip(",."u8);

        var status = Date(ref cursor, order, out var year, out var month, out var day);
        if (status == ValueStatus.Malformed || !Clock(ref cursor, out var clock) || !Zone(ref cursor, out offset))
            return ValueStatus.Malformed;
        if (status == ValueStatus.Ambiguous)
            return status;
        if (year is < 1 or > 9999 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month))
            return ValueStatus.Malformed;

        local = new DateTime(year, month, day).Ticks + clock;
        return ValueStatus.Read;
    }

    private static ValueStatus Date(ref TextCursor cursor, DateOrder order, out int year, out int month, out int day)
    {
        (year, month, day) = (0, 0, 0);
        var firstDigits = cursor.TakeDigits(8, out var first);
        if (firstDigits == 8)
        {
            (year, month, day) = (first / 10_000, first / 100 % 100, first % 100);

            // Other runs of digits, as in 1706745599.25, are epochs.
            var isDate = cursor.Next is '\0' or 'T' or ' ' or '_' || (cursor.Rest.Length >= 6 && !cursor.Rest[..6].ContainsAnyExceptInRange((byte)'0', (byte)'9') && cursor.Rest[6..] is [] or [(byte)'Z']);
            return Status(isDate && order is not (DateOrder.DayMonthYear or DateOrder.MonthDayYear));
        }

        var mark = cursor.Next;
        var numeric = cursor;
        if (firstDigits is 1 or 2 or 4 && mark is '-' or '/' or '.' && numeric.Take(mark) && numeric.TakeDigits(2, out var second) > 0)
        {
            var thirdDigits = numeric.Take(mark) ? numeric.TakeDigits(4, out day) : 0;
            cursor = numeric;
            (year, month) = (first, second);
            return firstDigits == 4 ? Status(thirdDigits is 1 or 2)
                : thirdDigits is 2 or 4 ? Reorder(mark, order, thirdDigits == 4, ref year, ref month, ref day)
                : ValueStatus.Malformed;
        }

        SkipSeparator(ref cursor);
        month = cursor.TakeName(Months) + 1;
        SkipSeparator(ref cursor);
        if (firstDigits == 4 || (firstDigits == 2 && order == DateOrder.YearMonthDay))
        {
            year = firstDigits == 4 ? first : FullYear(first);
            return Status(month > 0 && cursor.TakeDigits(2, out day) > 0);
        }

        day = first;
        if (firstDigits == 0 && cursor.TakeDigits(2, out day) > 0)
            SkipSeparator(ref cursor);

        var yearDigits = cursor.TakeDigits(4, out year);
        year = yearDigits == 2 ? FullYear(year) : year;

        // In "Jan 31 10:00" the 10 is no year.
        return Status(month > 0 && firstDigits <= 2 && (yearDigits == 4 || (yearDigits == 2 && cursor.Next != ':')));
    }

    // The three numbers arrive as written, and leave as year, month and day.
    private static ValueStatus Reorder(char mark, DateOrder order, bool endsInFullYear, ref int a, ref int b, ref int c)
    {
        if (order == DateOrder.Unknown)
        {
            if (a is 0 or > 31 && endsInFullYear || b is 0 or > 31 || (a > 12 && b > 12))
                return ValueStatus.Malformed;

            // With dots the day comes first wherever they are used. A value that says otherwise casts doubt on its file.
            var dayFirst = mark == '.' || a > 12 || a == b;
            if (!endsInFullYear || dayFirst == b > 12)
                return ValueStatus.Ambiguous;

            order = dayFirst ? DateOrder.DayMonthYear : DateOrder.MonthDayYear;
        }

        var lastAsYear = endsInFullYear ? c : FullYear(c);
        (a, b, c) = order switch
        {
            DateOrder.DayMonthYear => (lastAsYear, b, a),
            DateOrder.MonthDayYear => (lastAsYear, a, b),
            _ => (FullYear(a), b, c),
        };
        return ValueStatus.Read;
    }

    private static bool Clock(ref TextCursor cursor, out long ticks)
    {
        ticks = 0;
        if (!cursor.Take('T'))
        {
            cursor.Skip(",:_t"u8);
            if (cursor.Take("at "u8))
                cursor.Skip();
        }

        var hourDigits = cursor.TakeDigits(2, out var hour);
        if (hourDigits == 0)
            return true;

        var mark = cursor.Next;
        var marked = cursor.Take(':') || cursor.Take('.');
        var second = 0;
        var minuteDigits = cursor.TakeDigits(2, out var minute);
        if (minuteDigits == 0 ? marked : !marked && minuteDigits != 2)
            return false;

        if (minuteDigits > 0 && (marked ? cursor.Take(mark) : char.IsAsciiDigit(cursor.Next)))
        {
            if (cursor.TakeDigits(2, out second) == 0)
                return false;
            if (cursor.Take('.') || cursor.Take(','))
                ticks = Fraction(ref cursor);
        }

        cursor.Skip();
        if (cursor.Next is 'a' or 'A' or 'p' or 'P')
        {
            var afternoon = cursor.Take("pm"u8) || cursor.Take("p.m."u8);
            if (hour > 12 || !(afternoon || cursor.Take("am"u8) || cursor.Take("a.m."u8)))
                return false;

            hour = (hour % 12) + (afternoon ? 12 : 0);
        }

        // A leap second stays in its minute.
        ticks += ((hour * 3600L) + (minute * 60) + Math.Min(second, 59)) * TimeSpan.TicksPerSecond;
        return minute < 60 && second <= 60 && ticks <= TimeSpan.TicksPerDay;
    }

    private static long Fraction(ref TextCursor cursor)
    {
        var digits = cursor.TakeDigits(7, out var ticks);
        for (; digits < 7; digits++)
            ticks *= 10;

        while (cursor.TakeDigits(1, out _) > 0)
            continue;

        return ticks;
    }

    private static bool Zone(ref TextCursor cursor, out long? offset)
    {
        offset = null;
        cursor.Skip();
        if (cursor.Take('Z') || cursor.Take('z') || cursor.Take("UTC"u8) || cursor.Take("GMT"u8))
            offset = 0;

        cursor.Skip();
        var sign = cursor.Take('+') ? 1 : cursor.Take('-') ? -1 : 0;
        if (sign != 0)
        {
            var hourDigits = cursor.TakeDigits(2, out var hours);
            cursor.Take(':');
            if (cursor.TakeDigits(2, out var minutes) is 1 || hourDigits == 0 || hours > 18 || minutes > 59)
                return false;

            offset = sign * ((hours * 60L) + minutes) * TimeSpan.TicksPerMinute;
            cursor.Skip();

            // Go, Java and JavaScript name the zone after its offset.
            if (cursor.Rest is [(byte)'[', .., (byte)']'] or [(byte)'(', .., (byte)')'] || !cursor.Rest.ContainsAnyExceptInRange((byte)'A', (byte)'Z'))
                return true;
        }

        return cursor.Rest.IsEmpty || (offset == 0 && cursor.Rest.SequenceEqual("[UTC]"u8));
    }

    private static void SkipSeparator(ref TextCursor cursor)
    {
        _ = cursor.Take("st"u8) || cursor.Take("nd"u8) || cursor.Take("rd"u8) || cursor.Take("th"u8);
        cursor.Skip(",.-/"u8);
    }

    private static int FullYear(int twoDigits) => CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(twoDigits);

    private static ValueStatus Status(bool wellFormed) => wellFormed ? ValueStatus.Read : ValueStatus.Malformed;
}
