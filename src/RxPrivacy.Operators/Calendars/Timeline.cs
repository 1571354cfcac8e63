namespace RxPrivacy.Calendars;

/// <summary>
/// The public clock's grid. With a fixed length, tick i covers [start + i·tick, start + (i + 1)·tick). By the calendar, tick 0 is
/// what is left of the unit that holds the start, and each later tick is the next unit. All times are UTC.
/// </summary>
internal sealed class Timeline
{
    private readonly long _start;
    private readonly long _length;

    // By the calendar: the number of the unit that holds the start.
    private readonly long _firstUnit;

    /// <param name="start">The start of tick 0.</param>
    /// <param name="tick">The length of a tick.</param>
    /// <param name="end">The end of the range, if it has one.</param>
    /// <param name="days">The calendar; that of UTC unless given.</param>
    public Timeline(DateTime start, Cadence tick, DateTime? end, LocalDays? days = null)
    {
        Start = start;
        Tick = tick;
        End = end;
        Days = days ?? LocalDays.Utc;
        _start = start.Ticks;
        _length = tick.Length.Ticks;
        _firstUnit = tick.Unit?.NumberOf(Days.DayOf(_start)) ?? 0;
        TickCount = end is { } last ? Math.Max(0, TickOf(last.Ticks - 1) + 1) : null;
    }

    public DateTime Start { get; }

    public Cadence Tick { get; }

    public DateTime? End { get; }

    public LocalDays Days { get; }

    /// <summary>How many ticks there are, if there is an end. An end inside a tick makes that tick the last.</summary>
    public long? TickCount { get; }

    /// <summary>The same grid, from another start to another end.</summary>
    public Timeline Between(DateTime start, DateTime? end) => new(start, Tick, end, Days);

    /// <summary>A grid of another length, with the same start and calendar and with no end.</summary>
    public Timeline Every(Cadence length) => new(Start, length, end: null, Days);

    /// <summary>The same grid, with the beginnings of some dates taken from stored state.</summary>
    public Timeline Pinning(IReadOnlyDictionary<long, long> pinned) =>
        pinned.Count == 0 ? this : new(Start, Tick, End, new LocalDays(Days.Zone, pinned));

    /// <summary>The tick that holds a time given in <see cref="DateTime.Ticks"/>; negative before the start.</summary>
    public long TickOf(long time)
    {
        if (Tick.Unit is { } unit)
            return UnitOf(time, unit);

        // Division rounds toward zero, and a time before the start must round down.
        var elapsed = time - _start;
        return elapsed >= 0 ? elapsed / _length : ((elapsed + 1) / _length) - 1;
    }

    /// <summary>How many ticks have ended by a time; negative before the start.</summary>
    public long TicksEndedBy(long time) => Math.Min(TickOf(time), TickCount ?? long.MaxValue);

    /// <summary>Whether a tick begins at a time.</summary>
    public bool IsBoundary(DateTime time) => StartOf(TickOf(time.Ticks)) == time;

    /// <summary>Whether a tick is a date that the zone skipped.</summary>
    public bool HasNoLength(long index) => Tick.Unit is not null && BoundaryOf(index) >= BoundaryOf(index + 1);

    /// <summary>The first instant of a tick.</summary>
    public DateTime StartOf(long index) => WithinCalendar(BoundaryOf(index));

    /// <summary>A tick's end, or some time after it. Past the calendar's last instant, that instant.</summary>
    public DateTime EndOf(long index, TimeSpan plus = default) => WithinCalendar(BoundaryOf(index + 1) + plus.Ticks);

    private static DateTime WithinCalendar(long time) => new(Math.Clamp(time, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc);

    private long UnitOf(long time, CalendarUnit unit)
    {
        var index = unit.NumberOf(Days.DayOf(time)) - _firstUnit;
        return time < _start ? Math.Min(index, -1) : index;
    }

    private long BoundaryOf(long index) => Tick.Unit is { } unit && index != 0
        ? Days.StartOf(unit.FirstDayOf(_firstUnit + index))
        : _start + (index * _length);
}
