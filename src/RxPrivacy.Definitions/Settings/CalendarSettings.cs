using RxPrivacy.Calendars;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Reads time zones, and lengths that may go by their calendars.</summary>
internal static class CalendarSettings
{
    private const int LargestOffsetHours = 14;

    /// <summary>A duration or a unit of the calendar; null if the setting is absent.</summary>
    public static Cadence? CadenceOf(Setting setting)
    {
        if (setting.Text() is not { } text)
            return null;
        if (!char.IsAsciiLetter(text[0]))
            return setting.Duration();

        var isUnit = SettingNames.Units.Contains(text, StringComparer.OrdinalIgnoreCase);
        setting.Require(isUnit, $"\"{text}\" is not a duration such as 30s, 1h or 7d, nor one of day, week, month and year.");
        return new Cadence(Enum.Parse<CalendarUnit>(text, ignoreCase: true));
    }

    /// <summary>The zone that a setting names; UTC if it is absent.</summary>
    public static TimeZoneInfo ZoneOf(Setting setting)
    {
        if (setting.Text() is not { } name || name.ToUpperInvariant() is "UTC" or "Z")
            return TimeZoneInfo.Utc;
        if (OffsetOf(name) is { } offset)
            return TimeZoneInfo.CreateCustomTimeZone(name, offset, name, name);

        // The zone database has an entry for the machine's own zone, on which nothing may depend.
        var isMachinesOwn = name.Equals("localtime", StringComparison.OrdinalIgnoreCase);
        if (!isMachinesOwn && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            return zone;

        var knownNames = TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(known => known.Id);
        throw setting.Error(
            $"\"{name}\" is neither an offset such as +02:00 nor a zone in this machine's time zone database. "
            + $"The nearest is \"{Spelling.Nearest(name, knownNames)}\".");
    }

    // Reads +02:00 or -05:30; null for any other text.
    private static TimeSpan? OffsetOf(string text)
    {
        var sign = text[0];
        if (sign is not ('+' or '-') || !TimeSpan.TryParseExact(text[1..], @"hh\:mm", null, out var size))
            return null;
        if (size.TotalHours > LargestOffsetHours)
            return null;

        return sign == '-' ? -size : size;
    }
}
