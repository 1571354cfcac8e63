using System.Globalization;

namespace RxPrivacy.Definitions.Values;

/// <summary>Turns a count of seconds, or of smaller units, since 1970 into <see cref="DateTime.Ticks"/>.</summary>
/// <param name="givenUnit">The nanoseconds in one unit, or 0 to tell the unit by the size of each count.</param>
internal readonly struct Epochs(long givenUnit)
{
    // Stands for no time: it lies before the calendar begins.
    private const long Invalid = -1;

    private const long Nanosecond = 1;
    private const long Microsecond = 1_000;
    private const long Millisecond = 1_000_000;
    private const long Second = 1_000_000_000;

    // The calendar ends before this many ticks, and adding 1970 to fewer cannot overflow.
    private const ulong TooManyTicks = 1UL << 62;

    /// <summary>The time of a count that is not negative. It may lie outside the calendar.</summary>
    public long TicksOf(long count)
    {
        var unit = UnitOf(count);
        if (unit == Nanosecond)
            return DateTime.UnixEpoch.Ticks + (count / TimeSpan.NanosecondsPerTick);

        var ticksPerUnit = unit / TimeSpan.NanosecondsPerTick;
        var overflow = Math.BigMul((ulong)count, (ulong)ticksPerUnit, out var elapsed);
        return overflow == 0 && elapsed < TooManyTicks ? DateTime.UnixEpoch.Ticks + (long)elapsed : Invalid;
    }

    /// <summary>
    /// The time of a count that may have a sign, grouping, decimals or an exponent. It lies outside the calendar if the text
    /// is no such count.
    /// </summary>
    public long TicksOf(ReadOnlySpan<byte> text)
    {
        if (!TryParse(text, out var count) || Math.Abs(count) > long.MaxValue || IsRoundedBySpreadsheet(text))
            return Invalid;

        var nanoseconds = count * UnitOf((long)Math.Abs(count));
        var ticks = DateTime.UnixEpoch.Ticks + decimal.Floor(nanoseconds / TimeSpan.NanosecondsPerTick);
        return (long)Math.Clamp(ticks, Invalid, long.MaxValue);
    }

    private static bool TryParse(ReadOnlySpan<byte> text, out decimal count)
    {
        count = 0;
        Span<byte> plain = stackalloc byte[text.Length];
        if (NumberReader.ToInvariant(text, NumberStyle.Point, plain, out var length) != ValueStatus.Read)
            return false;

        return decimal.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out count);
    }

    // A spreadsheet shows a long number as 1.36503E+12, and saves it so: the time is lost.
    private static bool IsRoundedBySpreadsheet(ReadOnlySpan<byte> text) => text.IndexOf("E+"u8) is >= 0 and <= 7;

    private long UnitOf(long size) => givenUnit != 0 ? givenUnit : UnitBySize(size);

    // The sizes do not overlap between March 1973 and the year 5138.
    private static long UnitBySize(long size) => size switch
    {
        < 100_000_000_000 => Second,
        < 100_000_000_000_000 => Millisecond,
        < 100_000_000_000_000_000 => Microsecond,
        _ => Nanosecond,
    };
}
