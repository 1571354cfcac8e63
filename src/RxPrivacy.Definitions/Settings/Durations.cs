using System.Globalization;
using RxPrivacy.Calendars;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Durations as the pipeline file writes them: <c>500ms</c>, <c>30s</c>, <c>5m</c>, <c>1h</c>, <c>7d</c>.</summary>
internal static class Durations
{
    private const long HundredYears = 36_525 * TimeSpan.TicksPerDay;

    // The largest first.
    private static readonly (string Name, long Ticks)[] Units =
    [
        ("d", TimeSpan.TicksPerDay),
        ("h", TimeSpan.TicksPerHour),
        ("m", TimeSpan.TicksPerMinute),
        ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

    /// <summary>Reads a number and a unit, or a bare 0. It must be whole in ticks, and at most a hundred years.</summary>
    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = default;
        var numberLength = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        if (numberLength == text.Length)
            return text == "0";
        if (TicksIn(text[numberLength..].Trim()) is not { } unit)
            return false;

        var number = text.AsSpan(0, numberLength);
        if (!decimal.TryParse(number, NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count))
            return false;
        if (count > HundredYears / unit)
            return false;

        var ticks = count * unit;
        duration = TimeSpan.FromTicks((long)ticks);
        return decimal.IsInteger(ticks);
    }

    /// <summary>Spells a duration in the largest unit that divides it or, failing that, in milliseconds.</summary>
    public static string Format(TimeSpan duration)
    {
        var unit = Units.FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, Units[^1]);
        return FormattableString.Invariant($"{(decimal)duration.Ticks / unit.Ticks}{unit.Name}");
    }

    /// <summary>The same, or the name of a unit of the calendar.</summary>
    public static string Format(Cadence length) => length.Unit?.Name() ?? Format(length.Length);

    private static long? TicksIn(string unitName)
    {
        // A capital M could mean months.
        if (unitName == "M")
            return null;

        var index = Array.FindIndex(Units, unit => unit.Name.Equals(unitName, StringComparison.OrdinalIgnoreCase));
        return index < 0 ? null : Units[index].Ticks;
    }
}
