using RxPrivacy.Calendars;

namespace RxPrivacy.Definitions.Values;

/// <summary>Gives each local time one offset from UTC, even around a clock change. All times and offsets are in ticks.</summary>
internal sealed class LocalZone(TimeZoneInfo zone)
{
    private readonly bool _isUtc = zone.Equals(TimeZoneInfo.Utc);
    private readonly ZoneOffsets _offsets = new(zone);

    /// <summary>How many of the times asked about fell in an hour that a clock change repeats.</summary>
    public long RepeatedTimes { get; private set; }

    /// <summary>A time in an hour that a clock change repeats or skips takes the offset from before the change.</summary>
    public long OffsetAt(long local)
    {
        if (_isUtc)
            return 0;

        var before = _offsets.At(local - TimeSpan.TicksPerDay);
        var after = _offsets.At(local + TimeSpan.TicksPerDay);
        if (before == after)
            return before;

        // An offset fits if it is in force at the instant that it leads to.
        var beforeFits = _offsets.At(local - before) == before;
        var afterFits = _offsets.At(local - after) == after;
        if (beforeFits && afterFits)
            RepeatedTimes++;

        return afterFits && !beforeFits ? after : before;
    }
}
