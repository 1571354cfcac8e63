namespace RxPrivacy.Specs;

/// <summary>The public clock's grid: tick i covers [start + i·tick, start + (i + 1)·tick). All times are UTC.</summary>
internal sealed class Timeline(DateTime start, TimeSpan tick, DateTime? end)
{
    public DateTime Start => start;

    public TimeSpan Tick => tick;

    /// <summary>How many ticks there are, if there is an end. An end inside a tick makes that tick the last.</summary>
    public long? TickCount { get; } =
        end is { } last ? Math.Max(0, (last.Ticks - start.Ticks + tick.Ticks - 1) / tick.Ticks) : null;

    /// <summary>The tick that holds a time given in <see cref="DateTime.Ticks"/>; negative before the start.</summary>
    public long TickOf(long time)
    {
        var elapsed = time - start.Ticks;

        // Division rounds toward zero, and a time before the start must round down.
        return elapsed >= 0 ? elapsed / tick.Ticks : ((elapsed + 1) / tick.Ticks) - 1;
    }

    /// <summary>How many ticks have ended by a time; negative before the start.</summary>
    public long TicksEndedBy(long time) => Math.Min(TickOf(time), TickCount ?? long.MaxValue);

    /// <summary>The first instant of a tick.</summary>
    public DateTime StartOf(long index) => new(start.Ticks + (index * tick.Ticks), DateTimeKind.Utc);

    /// <summary>A tick's end, or some time after it. Past the calendar's last instant, that instant.</summary>
    public DateTime EndOf(long index, TimeSpan plus = default)
    {
        var time = start.Ticks + ((index + 1) * tick.Ticks) + plus.Ticks;
        return new(Math.Min(time, DateTime.MaxValue.Ticks), DateTimeKind.Utc);
    }
}
