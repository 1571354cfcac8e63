using System.Collections.Concurrent;
using System.Globalization;

namespace RxPrivacy.Calendars;

/// <summary>
/// When each date begins in a time zone. Weeks, months and years are runs of dates, so the whole calendar follows from this.
/// Times are <see cref="DateTime.Ticks"/> in UTC. Safe to share between threads.
/// </summary>
/// <param name="zone">The zone, as this machine's database has it.</param>
/// <param name="pinned">The beginnings that stored state holds, by date. They overrule the database, which may be newer.</param>
internal sealed class LocalDays(TimeZoneInfo zone, IReadOnlyDictionary<long, long>? pinned = null)
{
    private const long Day = TimeSpan.TicksPerDay;
    private const int DaysRemembered = 2048;

    // The years whose rules say how long a unit can be, besides any earlier ones that a pipeline reaches.
    private const int FirstUsualYear = 2020;
    private const int LastUsualYear = 2040;
    private const int FirstYearOfZones = 1900;

    private readonly ZoneOffsets _offsets = new(zone);

    // Asking the zone is slow. Each date has one place here, and a race writes the same answer twice.
    private readonly Beginning?[] _recent = new Beginning?[DaysRemembered];
    private readonly ConcurrentDictionary<(CalendarUnit Unit, int FirstYear), TimeSpan> _longest = [];

    public static LocalDays Utc { get; } = new(TimeZoneInfo.Utc);

    public TimeZoneInfo Zone => zone;

    /// <summary>The last date that is pinned, or 0.</summary>
    public long LastPinned { get; } = pinned?.Keys.DefaultIfEmpty().Max() ?? 0;

    /// <summary>A Monday's midnight by the zone's present rules, with which ticks of a fixed length can be lined up.</summary>
    public DateTime SomeMidnight => new(FirstInstantOf(new DateOnly(2024, 1, 1).DayNumber), DateTimeKind.Utc);

    /// <summary>The first instant of a date. One that the zone skipped begins with the next, and so has no length.</summary>
    public long StartOf(long day)
    {
        ref var known = ref _recent[day % DaysRemembered];
        if (known is { } beginning && beginning.Day == day)
            return beginning.Time;

        var time = pinned is not null && pinned.TryGetValue(day, out var stored) ? stored : FirstInstantOf(day);
        known = new(day, time);
        return time;
    }

    /// <summary>The last date that has begun by a time.</summary>
    public long DayOf(long time)
    {
        // No zone is a whole day ahead of UTC.
        var day = (Math.Max(time, 0) / Day) + 1;
        while (day > 0 && StartOf(day) > time)
            day--;

        return day;
    }

    /// <summary>That date, for a message.</summary>
    public string DateText(DateTime time)
    {
        var day = Math.Min(DayOf(time.Ticks), DateOnly.MaxValue.DayNumber);
        return DateOnly.FromDayNumber((int)day).ToString("O", CultureInfo.InvariantCulture);
    }

    /// <summary>
    /// The longest that a unit gets in this zone, in the years around the present and from a pipeline's start on.
    /// </summary>
    public TimeSpan Longest(CalendarUnit unit, DateTime start)
    {
        var firstYear = start.Year < FirstYearOfZones ? FirstUsualYear : Math.Min(start.Year, FirstUsualYear);
        return _longest.GetOrAdd((unit, firstYear), _ => Lengths(unit, firstYear).Max());
    }

    private IEnumerable<TimeSpan> Lengths(CalendarUnit unit, int firstYear)
    {
        var first = unit.NumberOf(new DateOnly(firstYear, 1, 1).DayNumber);
        var last = unit.NumberOf(new DateOnly(LastUsualYear, 12, 31).DayNumber);
        for (var number = first; number <= last; number++)
            yield return new(StartOf(unit.FirstDayOf(number + 1)) - StartOf(unit.FirstDayOf(number)));
    }

    private long FirstInstantOf(long day)
    {
        var midnight = day * Day;
        var before = _offsets.At(midnight - Day);
        var after = _offsets.At(midnight + Day);

        // An offset fits if it is in force at the instant that it leads to. Of two midnights, the first counts.
        if (_offsets.At(midnight - before) == before)
            return midnight - before;
        if (_offsets.At(midnight - after) == after)
            return midnight - after;

        // The clocks skip midnight, so the date begins as they change.
        var unchanged = midnight - after;
        var changed = midnight - before;
        while (changed - unchanged > 1)
        {
            var middle = unchanged + ((changed - unchanged) / 2);
            if (_offsets.At(middle) == before)
                unchanged = middle;
            else
                changed = middle;
        }

        return changed;
    }

    private sealed class Beginning(long day, long time)
    {
        public long Day => day;

        public long Time => time;
    }
}
