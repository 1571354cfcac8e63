using System.Globalization;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Durations as the pipeline file writes them: <c>500ms</c>, <c>30s</c>, <c>5m</c>, <c>1h</c>, <c>7d</c>.</summary>
internal static class Durations
{
    private const long Longest = 36_525 * TimeSpan.TicksPerDay;

    private static readonly (string Name, long Ticks)[] Units =
    [
        ("d", TimeSpan.TicksPerDay),
        ("h", TimeSpan.TicksPerHour),
        ("m", TimeSpan.TicksPerMinute),
        ("s", TimeSpan.TicksPerSecond),
        ("ms", TimeSpan.TicksPerMillisecond),
    ];

    public static bool TryParse(string text, out TimeSpan duration)
    {
        duration = default;
        var digits = text.TakeWhile(c => char.IsAsciiDigit(c) || c == '.').Count();
        if (digits == text.Length)
            return text == "0";

        // A capital M could mean months.
        var name = text[digits..].Trim();
        var unit = name == "M" ? 0 : Array.Find(Units, unit => unit.Name.Equals(name, StringComparison.OrdinalIgnoreCase)).Ticks;
        if (unit == 0 || !decimal.TryParse(text.AsSpan(0, digits), NumberStyles.AllowDecimalPoint, CultureInfo.InvariantCulture, out var count) || count > Longest / unit)
            return false;

        duration = TimeSpan.FromTicks((long)(count * unit));
        return duration.Ticks == count * unit;
    }

    /// <summary>Spells a duration in the largest unit that divides it.</summary>
    public static string Format(TimeSpan duration)
    {
        var (name, ticks) = Units.FirstOrDefault(unit => duration.Ticks % unit.Ticks == 0, Units[^1]);
        return FormattableString.Invariant($"{(decimal)duration.Ticks / ticks}{name}");
    }
}
