namespace RxPrivacy.Definitions.Values;

/// <summary>Reads one time, from the value and the settings alone, as <see cref="DateTime.Ticks"/> in UTC.</summary>
/// <param name="format">The setting <c>input.timeFormat</c>, if given.</param>
/// <param name="zone">The zone of times that have none.</param>
/// <param name="rangeStart">The pipeline's start. Only if that is in the early 1970s can 20240131 be epoch seconds.</param>
internal sealed class TimeReader(TimeFormat? format, TimeZoneInfo zone, DateTime? rangeStart = null)
{
    private const int Longest = 128;
    private const int DigitsInLong = 19;

    private readonly LocalZone _zone = new(zone);
    private readonly Epochs _epochs = new(format?.EpochUnit ?? 0);
    private readonly DateOrder _order = format?.Order ?? DateOrder.Unknown;
    private readonly bool _digitsAreAlwaysEpochs = format is { EpochUnit: > 0 } || rangeStart is { Year: < 1974 };

    /// <summary>How many local times fell in an hour that a clock change repeats. Each was read as the earlier.</summary>
    public long RepeatedLocalTimes => _zone.RepeatedTimes;

    /// <summary>Tries the format, then a whole epoch, then a date in any common spelling, and last any other epoch.</summary>
    public ValueStatus Read(ReadOnlySpan<byte> text, out long time)
    {
        time = 0;
        text = KeyText.Trim(text);
        if (text.IsEmpty)
            return ValueStatus.Missing;
        if (text.Length > Longest)
            return ValueStatus.Malformed;

        if (format is not null && format.TryParse(text, out var exact))
        {
            long? statedOffset = exact.Kind == DateTimeKind.Utc ? 0 : null;
            return ToUtc(exact.Ticks, statedOffset, out time);
        }

        if (_order == DateOrder.Unusual)
            return ValueStatus.Malformed;
        if (TryWhole(text, out var count) && (_digitsAreAlwaysEpochs || !LooksLikeCompactDate(text)))
            return InCalendar(_epochs.TicksOf(count), out time);

        var status = DateText.Parse(text, _order, out var local, out var offset);
        return status switch
        {
            ValueStatus.Read => ToUtc(local, offset, out time),
            ValueStatus.Malformed => InCalendar(_epochs.TicksOf(text), out time),
            _ => status,
        };
    }

    /// <summary>Reads a date and a time of day that come apart, as if a space joined them.</summary>
    public ValueStatus Read(ReadOnlySpan<byte> date, ReadOnlySpan<byte> timeOfDay, out long time)
    {
        time = 0;
        date = KeyText.Trim(date);
        timeOfDay = KeyText.Trim(timeOfDay);
        if (date.IsEmpty || timeOfDay.IsEmpty)
            return ValueStatus.Missing;

        date = WithoutMidnight(date);
        var length = date.Length + 1 + timeOfDay.Length;
        if (length > Longest)
            return ValueStatus.Malformed;

        Span<byte> joined = stackalloc byte[Longest];
        date.CopyTo(joined);
        joined[date.Length] = (byte)' ';
        timeOfDay.CopyTo(joined[(date.Length + 1)..]);
        return Read(joined[..length], out time);
    }

    // A spreadsheet or a data frame gives a date the time of midnight.
    private static ReadOnlySpan<byte> WithoutMidnight(ReadOnlySpan<byte> date)
    {
        var midnight = "00:00:00"u8;
        if (!date.EndsWith(midnight))
            return date;

        var before = date[..^midnight.Length];
        return before is [.., (byte)' ' or (byte)'T'] ? before[..^1] : date;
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

    // 20240131 or 20240131235959. Read as an epoch, these would lie in 1970 or after the year 2500.
    private static bool LooksLikeCompactDate(ReadOnlySpan<byte> digits) =>
        digits.Length is 8 or 14 && (digits.StartsWith("19"u8) || digits.StartsWith("20"u8));

    private static ValueStatus InCalendar(long ticks, out long time)
    {
        time = ticks;
        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? ValueStatus.Read : ValueStatus.Malformed;
    }

    private ValueStatus ToUtc(long local, long? statedOffset, out long time)
    {
        var offset = statedOffset ?? _zone.OffsetAt(local);
        return InCalendar(local - offset, out time);
    }
}
