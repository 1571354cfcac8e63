namespace RxPrivacy.Definitions.Values;

/// <summary>How a time said where it lies.</summary>
internal enum TimeBasis
{
    /// <summary>A date and a time of day, taken to be in the settings' zone.</summary>
    Local,

    /// <summary>The same with an offset of its own.</summary>
    Offset,

    /// <summary>A count since 1970.</summary>
    Epoch,
}

/// <summary>Reads one time, from the value and the settings alone, as <see cref="DateTime.Ticks"/> in UTC.</summary>
/// <param name="format">The setting <c>input.timeFormat</c>, if given.</param>
/// <param name="zone">The zone of times that have none.</param>
/// <param name="rangeStart">The pipeline's start. Only if that is in the early 1970s can 20240131 be epoch seconds.</param>
internal sealed class TimeReader(TimeFormat? format, TimeZoneInfo zone, DateTime? rangeStart = null)
{
    /// <summary>The first year from which the size of an epoch tells its unit.</summary>
    public const int FirstYearBySize = 1974;

    private const int Longest = 128;
    private const int DigitsInLong = 19;

    private readonly LocalZone _zone = new(zone);
    private readonly Epochs _epochs = new(format?.EpochUnit ?? 0);
    private readonly DateOrder _order = format?.Order ?? DateOrder.Unknown;
    private readonly bool _digitsAreAlwaysEpochs = format is { EpochUnit: > 0 } || rangeStart is { Year: < FirstYearBySize };

    /// <summary>How many local times fell in an hour that a clock change repeats. Each was read as the earlier.</summary>
    public long RepeatedLocalTimes => _zone.RepeatedTimes;

    /// <summary>That of the time last read.</summary>
    public TimeBasis Basis { get; private set; }

    /// <summary>The time last read as its own clock showed it, in ticks.</summary>
    public long Written { get; private set; }

    /// <summary>Tries the format, then a whole epoch, then a date in any common spelling, and last any other epoch.</summary>
    public ValueStatus Read(ReadOnlySpan<byte> text, out long time)
    {
        time = 0;
        text = KeyText.Trim(text);
        if (text.IsEmpty)
            return ValueStatus.Missing;
        if (text.Length > Longest)
            return ValueStatus.Malformed;

        return format is null ? ReadUsual(text, out time) : ReadByFormat(text, format, out time);
    }

    /// <summary>Reads a date and a time of day that come apart, as if a space joined them.</summary>
    public ValueStatus Read(ReadOnlySpan<byte> date, ReadOnlySpan<byte> timeOfDay, out long time)
    {
        time = 0;
        date = KeyText.Trim(date);
        timeOfDay = KeyText.Trim(timeOfDay);
        if (date.IsEmpty || timeOfDay.IsEmpty)
            return ValueStatus.Missing;
        if (date.Length + 1 + timeOfDay.Length > Longest)
            return ValueStatus.Malformed;

        timeOfDay = SplitTime.ClockOf(timeOfDay);
        if (format?.DayZero is { } dayZero && TryDays(date, out var sinceDayZero))
            return ReadAfterDays(dayZero.Ticks + sinceDayZero, timeOfDay, out time);

        date = SplitTime.DateOf(date);
        if (format?.DayZero is not null && DateText.Parse(date, _order, out var midnight, out _) == ValueStatus.Read)
            return ReadAfterDays(midnight, timeOfDay, out time);

        Span<byte> joined = stackalloc byte[date.Length + 1 + timeOfDay.Length];
        date.CopyTo(joined);
        joined[date.Length] = (byte)' ';
        timeOfDay.CopyTo(joined[(date.Length + 1)..]);
        return Read(joined, out time);
    }

    private static bool TryWhole(ReadOnlySpan<byte> text, out long count)
    {
        count = 0;
        foreach (var character in text)
        {
            var digit = (uint)(character - '0');
            if (digit > 9)
                return false;

            count = (count * 10) + digit;
        }

        // With no more digits than a long has, a count that overflowed is negative.
        return text.Length <= DigitsInLong && count >= 0;
    }

    // A count of days, as ticks. Its fraction is rounded to a millisecond, since a third of a day has no exact one.
    private static bool TryDays(ReadOnlySpan<byte> text, out long ticks)
    {
        const int MostDays = 3_000_000;
        var mark = text.Contains((byte)'.') ? NumberStyle.Point : NumberStyle.Comma;
        var isCount = ExactNumber.Read(text, mark, out var days) == ValueStatus.Read && Math.Abs(days) < MostDays;
        var milliseconds = isCount ? Math.Round(days * TimeSpan.MillisecondsPerDay) : 0;
        ticks = (long)milliseconds * TimeSpan.TicksPerMillisecond;
        return isCount;
    }

    // 20240131 or 20240131235959. Read as an epoch, these would lie in 1970 or after the year 2500.
    private static bool LooksLikeCompactDate(ReadOnlySpan<byte> digits) =>
        digits.Length is 8 or 14 && (digits.StartsWith("19"u8) || digits.StartsWith("20"u8));

    private static ValueStatus InCalendar(long ticks, out long time)
    {
        time = ticks;
        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? ValueStatus.Read : ValueStatus.Malformed;
    }

    private ValueStatus ReadByFormat(ReadOnlySpan<byte> text, TimeFormat stated, out long time)
    {
        time = 0;
        if (stated.DayZero is { } dayZero && TryDays(text, out var sinceDayZero))
            return ToUtc(dayZero.Ticks + sinceDayZero, statedOffset: null, out time);

        var restored = stated.Zeros.Restore(text, stackalloc byte[Longest + LeadingZeros.MostAdded]);
        if (stated.TryParse(restored, out var exact))
        {
            long? statedOffset = exact.Kind == DateTimeKind.Utc ? 0 : null;
            return ToUtc(exact.Ticks, statedOffset, out time);
        }

        return _order == DateOrder.Unusual ? ValueStatus.Malformed : ReadUsual(restored, out time);
    }

    private ValueStatus ReadUsual(ReadOnlySpan<byte> text, out long time)
    {
        if (PlainTime.TryParse(text, out var written, out var isUtc))
            return ToUtc(written, statedOffset: isUtc ? 0 : null, out time);

        time = 0;
        if (TryWhole(text, out var count) && (_digitsAreAlwaysEpochs || !LooksLikeCompactDate(text)))
            return OfEpoch(_epochs.TicksOf(count), out time);

        var status = DateText.Parse(text, _order, out var local, out var offset);
        return status switch
        {
            ValueStatus.Read => ToUtc(local, offset, out time),
            ValueStatus.Malformed => OfEpoch(_epochs.TicksOf(text), out time),
            _ => status,
        };
    }

    // Under a format that counts days, a time of day may be a fraction of one.
    private ValueStatus ReadAfterDays(long midnight, ReadOnlySpan<byte> timeOfDay, out long time)
    {
        time = 0;
        if (TryDays(timeOfDay, out var sinceMidnight) && sinceMidnight is >= 0 and < TimeSpan.TicksPerDay)
            return ToUtc(midnight + sinceMidnight, statedOffset: null, out time);

        var cursor = new TextCursor(timeOfDay);
        if (!ClockText.TakeTimeOfDay(ref cursor, out sinceMidnight) || !ClockText.TakeZone(ref cursor, out var offset))
            return ValueStatus.Malformed;

        return ToUtc(midnight + sinceMidnight, offset, out time);
    }

    private ValueStatus OfEpoch(long ticks, out long time)
    {
        Basis = TimeBasis.Epoch;
        Written = ticks;
        return InCalendar(ticks, out time);
    }

    private ValueStatus ToUtc(long local, long? statedOffset, out long time)
    {
        Basis = statedOffset is null ? TimeBasis.Local : TimeBasis.Offset;
        Written = local;
        var offset = statedOffset ?? _zone.OffsetAt(local);
        return InCalendar(local - offset, out time);
    }
}
