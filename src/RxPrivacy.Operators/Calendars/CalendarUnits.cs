using RxPrivacy.Guards;

namespace RxPrivacy.Calendars;

/// <summary>
/// Dates and the units that they make up. Both are numbered from 0, which holds Monday 1 January of the year 1.
/// </summary>
internal static class CalendarUnits
{
    private const int DaysInWeek = 7;
    private const int MonthsInYear = 12;
    private const double DaysInYear = 365.2425;

    private static readonly long LastDay = DateOnly.MaxValue.DayNumber;

    /// <summary>As settings and stored state spell it.</summary>
    public static string Name(this CalendarUnit unit) => unit.ToString().ToLowerInvariant();

    /// <summary>The unit itself, unless it is none of the four.</summary>
    public static CalendarUnit Checked(this CalendarUnit unit, string setting)
    {
        Require.That(Enum.IsDefined(unit), setting, $"{setting} must be a day, a week, a month or a year.");
        return unit;
    }

    public static TimeSpan MeanLength(this CalendarUnit unit) => unit switch
    {
        CalendarUnit.Day => TimeSpan.FromDays(1),
        CalendarUnit.Week => TimeSpan.FromDays(DaysInWeek),
        CalendarUnit.Month => TimeSpan.FromSeconds(Math.Round(DaysInYear * TimeSpan.SecondsPerDay / MonthsInYear)),
        _ => TimeSpan.FromSeconds(Math.Round(DaysInYear * TimeSpan.SecondsPerDay)),
    };

    public static (int Fewest, int Most) Days(this CalendarUnit unit) => unit switch
    {
        CalendarUnit.Day => (1, 1),
        CalendarUnit.Week => (DaysInWeek, DaysInWeek),
        CalendarUnit.Month => (28, 31),
        _ => (365, 366),
    };

    /// <summary>Whether each of these is a whole number of the other.</summary>
    public static bool IsMadeOf(this CalendarUnit unit, CalendarUnit part) =>
        part == unit || part == CalendarUnit.Day || (part, unit) is (CalendarUnit.Month, CalendarUnit.Year);

    /// <summary>The most of the other that one of these can overlap.</summary>
    public static int MostOverlapped(this CalendarUnit unit, CalendarUnit other)
    {
        if (other.IsMadeOf(unit))
            return 1;
        if ((unit, other) is (CalendarUnit.Year, CalendarUnit.Month))
            return MonthsInYear;

        // One holds its first day, and the rest hold the others.
        var fewestDays = other.Days().Fewest;
        return 1 + ((unit.Days().Most - 1 + fewestDays - 1) / fewestDays);
    }

    /// <summary>The number of the one that holds a date.</summary>
    public static long NumberOf(this CalendarUnit unit, long day)
    {
        if (unit <= CalendarUnit.Week)
            return unit == CalendarUnit.Day ? day : day / DaysInWeek;

        var (year, month, _) = DateOnly.FromDayNumber((int)Math.Min(day, LastDay));
        return unit == CalendarUnit.Year ? year - 1 : ((year - 1) * MonthsInYear) + month - 1;
    }

    /// <summary>The first date of the one with a number. It stops at the calendar's two ends.</summary>
    public static long FirstDayOf(this CalendarUnit unit, long number)
    {
        if (number < 0 || number > unit.NumberOf(LastDay))
            return number < 0 ? 0 : LastDay + 1;
        if (unit <= CalendarUnit.Week)
            return unit == CalendarUnit.Day ? number : number * DaysInWeek;

        var months = unit == CalendarUnit.Year ? number * MonthsInYear : number;
        return DateOnly.MinValue.AddMonths((int)months).DayNumber;
    }
}
