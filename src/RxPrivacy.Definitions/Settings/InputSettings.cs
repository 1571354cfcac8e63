using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>input</c> section: how times, numbers and delimited files are read.</summary>
internal sealed record InputSettings
{
    private const int LargestOffsetHours = 14;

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

    public static InputSettings From(Setting input)
    {
        input.RequireSection(SettingNames.Input);
        var timeFields = input["time"].Texts();
        input["time"].Require(timeFields.Count <= 2, "names one field, or two: a date's and a time of day's.");
        var format = input["timeFormat"];
        if (format.Exists && timeFields.Count == 0)
            throw format.Error("has no effect without input.time.");

        return new()
        {
            TimeFields = timeFields,
            Columns = input["columns"].Texts(),
            Quotes = QuotesOf(input["quotes"]),
            BinaryIntegers = input["binaryIntegers"].List(BinaryIntegerOf),
            TimeFormat = TimeFormatOf(format),
            TimeZone = ZoneOf(input["timeZone"]),
            IsZoneStated = input["timeZone"].Exists,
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

    private static TimeZoneInfo ZoneOf(Setting setting)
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
