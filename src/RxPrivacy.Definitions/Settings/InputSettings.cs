using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>input</c> section: how times, numbers and delimited files are read.</summary>
internal sealed record InputSettings
{
    /// <summary>The fields with an event's time: none, to use the record's own; one; or a date and a time of day.</summary>
    public IReadOnlyList<string> TimeFields { get; init; } = [];

    public TimeFormat? TimeFormat { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>Whether a setting gives that zone.</summary>
    public bool IsZoneStated { get; init; }

    /// <summary>The path of the list that holds the events of a JSON file or record; null where each is an event.</summary>
    public string? Records { get; init; }

    /// <summary>The style that <c>decimalMark</c> sets, or null to go by the file's separator.</summary>
    public NumberStyle? NumberStyle { get; init; }

    /// <summary>Those of a record's key and headers that hold a big-endian int or long, and not text.</summary>
    public IReadOnlyList<string> BinaryIntegers { get; init; } = [];

    /// <summary>The columns of delimited files that have no header; empty when they have one.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    public QuoteRule Quotes { get; init; }

    /// <summary>Whether it is this section that does, and not the calendar's.</summary>
    public bool HasOwnZone { get; init; }

    /// <param name="input">The section.</param>
    /// <param name="calendarZone">The setting <c>timeZone</c>, which stands in for the section's own.</param>
    public static InputSettings From(Setting input, Setting calendarZone)
    {
        input.RequireSection(SettingNames.Input);
        var timeFields = input["time"].Texts();
        input["time"].Require(timeFields.Count <= 2, "names one field, or two: a date's and a time of day's.");
        var format = input["timeFormat"];
        if (format.Exists && timeFields.Count == 0)
            throw format.Error("has no effect without input.time.");

        var zone = input["timeZone"].Exists ? input["timeZone"] : calendarZone;
        return new()
        {
            TimeFields = timeFields,
            Columns = input["columns"].Texts(),
            Quotes = QuotesOf(input["quotes"]),
            BinaryIntegers = input["binaryIntegers"].List(BinaryIntegerOf),
            TimeFormat = TimeFormatOf(format),
            TimeZone = CalendarSettings.ZoneOf(zone),
            IsZoneStated = zone.Exists,
            HasOwnZone = input["timeZone"].Exists,
            Records = input["records"].Text(),
            NumberStyle = NumberStyleOf(input["decimalMark"]),
        };
    }

    private static QuoteRule QuotesOf(Setting setting) => setting.Text()?.ToUpperInvariant() switch
    {
        null or "TRUE" => QuoteRule.Checked,
        "FALSE" => QuoteRule.Ordinary,
        "TRUSTED" => QuoteRule.Trusted,
        _ => throw setting.Error("must be true, false or \"trusted\"."),
    };

    private static string BinaryIntegerOf(Setting setting)
    {
        var name = setting.RequiredText();
        var isKeyOrHeader = name == "$key" || name.StartsWith("$headers.", StringComparison.Ordinal);
        setting.Require(isKeyOrHeader, "must be \"$key\" or a header, as in \"$headers.user\".");
        return name;
    }

    private static TimeFormat? TimeFormatOf(Setting setting) =>
        setting.Text() is { } text ? setting.Blaming(() => new TimeFormat(text)) : null;

    private static NumberStyle? NumberStyleOf(Setting decimalMark) => decimalMark.Text() switch
    {
        null => null,
        "." => Values.NumberStyle.Point,
        "," => Values.NumberStyle.Comma,
        _ => throw decimalMark.Error("must be \".\" or \",\"."),
    };
}
