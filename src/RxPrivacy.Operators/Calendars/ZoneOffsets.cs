namespace RxPrivacy.Calendars;

/// <summary>
/// A zone's offset from UTC at any instant. It is what <see cref="TimeZoneInfo"/> says, except under a <see cref="ClosingRule"/>
/// that leaves its date: .NET drops the whole days of such a rule, and so changes the clocks on the wrong one.
/// </summary>
internal sealed class ZoneOffsets(TimeZoneInfo zone)
{
    private readonly ClosingRule? _misread = ClosingRuleOf(zone) is { LeavesItsDate: true } rule ? rule : null;

    /// <summary>Both the instant and the offset are <see cref="DateTime.Ticks"/>.</summary>
    public long At(long time)
    {
        var instant = new DateTime(Math.Clamp(time, 0, DateTime.MaxValue.Ticks), DateTimeKind.Utc);
        return _misread is { } rule && time >= rule.From ? rule.OffsetAt(instant) : zone.GetUtcOffset(instant).Ticks;
    }

    // It reads the file that .NET has read. Windows has none, and nor has a zone that a program made itself.
    private static ClosingRule? ClosingRuleOf(TimeZoneInfo zone)
    {
        if (OperatingSystem.IsWindows() || !zone.SupportsDaylightSavingTime || !IsOfTheSystem(zone))
            return null;

        var name = !zone.HasIanaId && TimeZoneInfo.TryConvertWindowsIdToIanaId(zone.Id, out var ianaId) ? ianaId : zone.Id;
        var path = Path.Combine(Environment.GetEnvironmentVariable("TZDIR") ?? "/usr/share/zoneinfo", name);
        return File.Exists(path) ? ClosingRule.Of(File.ReadAllBytes(path)) : null;
    }

    private static bool IsOfTheSystem(TimeZoneInfo zone) =>
        TimeZoneInfo.TryFindSystemTimeZoneById(zone.Id, out var known) && known.HasSameRules(zone);
}
