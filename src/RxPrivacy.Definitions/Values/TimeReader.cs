using System.Globalization;

namespace RxPrivacy.Definitions.Values;

/// <summary>Reads one time, from the value and the settings alone, as <see cref="DateTime.Ticks"/> in UTC.</summary>
/// <param name="format">The setting <c>input.timeFormat</c>, if given.</param>
/// <param name="zone">The zone of times that have none.</param>
/// <param name="rangeStart">The pipeline's start. Only if that is in the early 1970s can 20240131 be epoch seconds.</param>
internal sealed class TimeReader(TimeFormat? format, TimeZoneInfo zone, DateTime? rangeStart = null)
{
    private const int Longest = 128;
    private const long Second = 1_000_000_000;

    private readonly bool _isUtc = zone.Equals(TimeZoneInfo.Utc);
    private readonly bool _digitsMayBeDate = format is not { EpochUnit: > 0 } && !(rangeStart?.Year < 1974);
    private readonly long _epochUnit = format?.EpochUnit ?? 0;
    private readonly DateOrder _order = format?.Order ?? DateOrder.Unknown;

    /// <summary>How many local times fell in an hour that a clock change repeats. Each was read as its first occurrence.</summary>
    public long RepeatedLocalTimes { get; private set; }

    public ValueStatus Read(ReadOnlySpan<byte> text, out long time)
    {
        time = 0;
        text = KeyText.Trim(text);
        if (text.IsEmpty)
            return ValueStatus.Missing;
        if (text.Length > Longest)
            return ValueStatus.Malformed;
        if (format is not null && format.TryParse(text, out var exact))
            return Finish(exact.Ticks, exact.Kind == DateTimeKind.Utc ? 0 : null, out time);
        if (_order == DateOrder.Unusual)
            return ValueStatus.Malformed;

        if (TryWhole(text, out var count))
        {
            // Read as an epoch, these would lie in 1970 or after the year 2500.
            var mayBeDate = _digitsMayBeDate && text.Length is 8 or 14 && text is [(byte)'1', (byte)'9', ..] or [(byte)'2', (byte)'0', ..];
            if (!mayBeDate)
                return FromEpoch(count, out time);
        }

        var status = DateText.Parse(text, _order, out var local, out var offset);
        return status switch
        {
            ValueStatus.Read => Finish(local, offset, out time),
            ValueStatus.Malformed => FromDecimalEpoch(text, out time),
            _ => status,
        };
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

        return text.Length <= 19 && count >= 0;
    }

    private static ValueStatus Checked(long ticks, out long time)
    {
        time = ticks;
        return ticks >= 0 && ticks <= DateTime.MaxValue.Ticks ? ValueStatus.Read : ValueStatus.Malformed;
    }

    // The sizes do not overlap between March 1973 and the year 5138.
    private long UnitOf(long size) => _epochUnit != 0 ? _epochUnit : size switch
    {
        < 100_000_000_000 => Second,
        < 100_000_000_000_000 => 1_000_000,
        < 100_000_000_000_000_000 => 1_000,
        _ => 1,
    };

    private ValueStatus FromEpoch(long count, out long time)
    {
        var unit = UnitOf(count);
        var high = Math.BigMul((ulong)count, (ulong)(unit / 100), out var ticks);
        return Checked(unit == 1 ? DateTime.UnixEpoch.Ticks + (count / 100) : high == 0 && ticks < 1UL << 62 ? DateTime.UnixEpoch.Ticks + (long)ticks : -1, out time);
    }

    private ValueStatus FromDecimalEpoch(ReadOnlySpan<byte> text, out long time)
    {
        time = 0;
        Span<byte> plain = stackalloc byte[text.Length];
        if (NumberReader.ToInvariant(text, NumberStyle.Point, plain, out var length) != ValueStatus.Read
            || !decimal.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out var count)
            || Math.Abs(count) > long.MaxValue)
        {
            return ValueStatus.Malformed;
        }

        // A spreadsheet shows a long number as 1.36503E+12, and saves it so: the time is lost.
        if (text.IndexOf("E+"u8) is >= 0 and <= 7)
            return ValueStatus.Malformed;

        var ticks = DateTime.UnixEpoch.Ticks + decimal.Floor(count * UnitOf((long)Math.Abs(count)) / 100);
        return Checked((long)Math.Clamp(ticks, -1, long.MaxValue), out time);
    }

    private ValueStatus Finish(long local, long? offset, out long time) => Checked(local - (offset ?? (_isUtc ? 0 : OffsetAt(local))), out time);

    // The offset from before a clock change serves both the repeated hour and the skipped one.
    private long OffsetAt(long local)
    {
        var (before, after) = (OffsetAtUtc(local - TimeSpan.TicksPerDay), OffsetAtUtc(local + TimeSpan.TicksPerDay));
        if (before == after)
            return before;

        var (fitsBefore, fitsAfter) = (OffsetAtUtc(local - before) == before, OffsetAtUtc(local - after) == after);
        RepeatedLocalTimes += fitsBefore && fitsAfter ? 1 : 0;
        return fitsAfter && !fitsBefore ? after : before;
    }

    private long OffsetAtUtc(long ticks) => zone.GetUtcOffset(new DateTime(Math.Clamp(ticks, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc)).Ticks;
}
