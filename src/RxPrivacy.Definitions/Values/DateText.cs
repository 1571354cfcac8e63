using System.Globalization;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// Parses a date, then perhaps a time of day, then perhaps a zone. <see cref="DateTime.Parse(string)"/> will not do:
/// it guesses the order of day and month, and fills in what is missing from the machine's clock.
/// </summary>
internal static class DateText
{
    private const int CompactDigits = 8;

    private static readonly string[] Months = CultureInfo.InvariantCulture.DateTimeFormat.MonthNames;
    private static readonly string[] Weekdays = CultureInfo.InvariantCulture.DateTimeFormat.DayNames;

    /// <summary>Gives the time as written, and its offset from UTC if it has one, both in ticks.</summary>
    public static ValueStatus Parse(ReadOnlySpan<byte> text, DateOrder order, out long local, out long? offset)
    {
        local = 0;
        offset = null;
        var cursor = new TextCursor(text);
        if (char.IsAsciiLetter(cursor.Next) && cursor.TakeName(Weekdays) >= 0)
            cursor.Skip(",."u8);

        var status = TakeDate(ref cursor, order, out var date);
        if (status == ValueStatus.Malformed)
            return status;
        if (!ClockText.TakeTimeOfDay(ref cursor, out var timeOfDay) || !ClockText.TakeZone(ref cursor, out offset))
            return ValueStatus.Malformed;
        if (status == ValueStatus.Ambiguous)
            return status;
        if (!date.IsInCalendar)
            return ValueStatus.Malformed;

        local = new DateTime(date.Year, date.Month, date.Day).Ticks + timeOfDay;
        return ValueStatus.Read;
    }

    // The number that the date begins with, if any, and what follows it tell the three forms apart.
    private static ValueStatus TakeDate(ref TextCursor cursor, DateOrder order, out Date date)
    {
        var firstDigits = cursor.TakeDigits(CompactDigits, out var first);
        if (firstDigits == CompactDigits)
            return ReadCompact(first, cursor, order, out date);

        var numberFollows = cursor.Rest is [(byte)'-' or (byte)'/' or (byte)'.', >= (byte)'0' and <= (byte)'9', ..];
        if (numberFollows && firstDigits is 1 or 2 or 4)
            return TakeNumeric(ref cursor, first, firstDigits, order, out date);

        return TakeWithMonthName(ref cursor, first, firstDigits, order, out date);
    }

    // 20240131, alone or before a time of day. Other runs of digits, as in 1706745599.25, are epochs.
    private static ValueStatus ReadCompact(int digits, TextCursor after, DateOrder order, out Date date)
    {
        date = new(Year: digits / 10_000, Month: digits / 100 % 100, Day: digits % 100);
        var endsHere = after.Next is '\0' or 'T' or ' ' or '_' || IsCompactTime(after.Rest);
        var mayStartWithYear = order is not (DateOrder.DayMonthYear or DateOrder.MonthDayYear);
        return Status(endsHere && mayStartWithYear);
    }

    // 235959 or 235959Z.
    private static bool IsCompactTime(ReadOnlySpan<byte> text)
    {
        const int Digits = 6;
        return text.Length >= Digits && AsciiText.IsDigits(text[..Digits]) && text[Digits..] is [] or [(byte)'Z'];
    }

    // 2024-01-31, 31.01.2024 or 1/31/24. The cursor stands on the mark after the first number.
    private static ValueStatus TakeNumeric(ref TextCursor cursor, int first, int firstDigits, DateOrder order, out Date date)
    {
        date = default;
        var mark = cursor.Next;
        cursor.Take(mark);
        cursor.TakeDigits(2, out var second);
        if (!cursor.Take(mark))
            return ValueStatus.Malformed;

        var thirdDigits = cursor.TakeDigits(4, out var third);
        if (firstDigits == 4)
        {
            date = new(Year: first, Month: second, Day: third);
            return Status(thirdDigits is 1 or 2);
        }

        if (thirdDigits is not (2 or 4))
            return ValueStatus.Malformed;

        var endsInFullYear = thirdDigits == 4;
        if (order == DateOrder.Unknown)
        {
            var status = InferOrder(first, second, mark, endsInFullYear, out order);
            if (status != ValueStatus.Read)
                return status;
        }

        var thirdAsYear = endsInFullYear ? third : FullYear(third);
        date = order switch
        {
            DateOrder.DayMonthYear => new(Year: thirdAsYear, Month: second, Day: first),
            DateOrder.MonthDayYear => new(Year: thirdAsYear, Month: first, Day: second),
            _ => new(Year: FullYear(first), Month: second, Day: third),
        };
        return ValueStatus.Read;
    }

    // Finds the order from this one date, if it has only one reading.
    private static ValueStatus InferOrder(int first, int second, char mark, bool endsInFullYear, out DateOrder order)
    {
        order = DateOrder.Unknown;
        var firstFits = MayBeDay(first) || !endsInFullYear;
        var hasMonth = first <= 12 || second <= 12;
        if (!firstFits || !MayBeDay(second) || !hasMonth)
            return ValueStatus.Malformed;

        // In 13/02/24 the year may be at either end.
        if (!endsInFullYear)
            return ValueStatus.Ambiguous;

        // Wherever dots are used the day comes first, so 02.13.2024 points both ways, as 01/02/2024 points neither.
        var saysDayFirst = mark == '.' || first > 12 || first == second;
        var saysMonthFirst = second > 12;
        if (saysDayFirst == saysMonthFirst)
            return ValueStatus.Ambiguous;

        order = saysDayFirst ? DateOrder.DayMonthYear : DateOrder.MonthDayYear;
        return ValueStatus.Read;
    }

    // 2024-Jan-31, 31 January 2024 or Jan 31st, 2024. The cursor stands after the first number, if that leads.
    private static ValueStatus TakeWithMonthName(
        ref TextCursor cursor, int first, int firstDigits, DateOrder order, out Date date)
    {
        date = default;
        SkipSeparator(ref cursor);
        var month = cursor.TakeName(Months) + 1;
        if (month == 0)
            return ValueStatus.Malformed;

        SkipSeparator(ref cursor);
        var startsWithYear = firstDigits == 4 || (firstDigits == 2 && order == DateOrder.YearMonthDay);
        if (startsWithYear)
        {
            var dayDigits = cursor.TakeDigits(2, out var last);
            date = new(YearOf(first, firstDigits), month, Day: last);
            return Status(dayDigits > 0);
        }

        var day = first;
        if (firstDigits == 0 && cursor.TakeDigits(2, out day) > 0)
            SkipSeparator(ref cursor);

        var yearDigits = cursor.TakeDigits(4, out var year);
        date = new(YearOf(year, yearDigits), month, day);

        // In "Jan 31 10:00" the 10 is no year.
        var hasYear = yearDigits == 4 || (yearDigits == 2 && cursor.Next != ':');
        return Status(firstDigits <= 2 && hasYear);
    }

    // An ordinal's ending, as in 31st, and then any marks and spaces.
    private static void SkipSeparator(ref TextCursor cursor)
    {
        _ = cursor.Take("st"u8) || cursor.Take("nd"u8) || cursor.Take("rd"u8) || cursor.Take("th"u8);
        cursor.Skip(",.-/"u8);
    }

    private static bool MayBeDay(int number) => number is >= 1 and <= 31;

    private static int YearOf(int number, int digits) => digits == 2 ? FullYear(number) : number;

    private static int FullYear(int twoDigits) => CultureInfo.InvariantCulture.Calendar.ToFourDigitYear(twoDigits);

    private static ValueStatus Status(bool isWellFormed) => isWellFormed ? ValueStatus.Read : ValueStatus.Malformed;

    /// <summary>A date's three numbers, not yet checked.</summary>
    private readonly record struct Date(int Year, int Month, int Day)
    {
        public bool IsInCalendar =>
            Year is >= 1 and <= 9999 && Month is >= 1 and <= 12 && Day >= 1 && Day <= DateTime.DaysInMonth(Year, Month);
    }
}
