using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>The <c>input</c> section: how times, numbers and delimited files are read.</summary>
internal sealed record InputSettings
{
    /// <summary>No field (the record's timestamp is used), one, or a date's and a time of day's.</summary>
    public IReadOnlyList<string> TimeFields { get; init; } = [];

    public TimeFormat? TimeFormat { get; init; }

    public TimeZoneInfo TimeZone { get; init; } = TimeZoneInfo.Utc;

    /// <summary>The style that <c>decimalMark</c> sets, or null to go by the file's separator.</summary>
    public NumberStyle? NumberStyle { get; init; }

    /// <summary>The record's key and those headers that hold a big-endian int or long, as Kafka's serialisers write them.</summary>
    public IReadOnlyList<string> BinaryIntegers { get; init; } = [];

    /// <summary>The columns of delimited files that have no header; empty when they have one.</summary>
    public IReadOnlyList<string> Columns { get; init; } = [];

    public QuoteRule Quotes { get; init; }

    public static InputSettings From(Setting input)
    {
        var time = input.Section(SettingNames.Input)["time"].List(field => field.RequiredText());
        input["time"].Require(time.Count <= 2, "names one field, or two: a date's and a time of day's.");
        var format = input["timeFormat"];
        format.Require(!format.Exists || time.Count > 0, "has no effect without input.time.");
        return new()
        {
            TimeFields = time,
            Columns = input["columns"].List(column => column.RequiredText()),
            Quotes = QuotesOf(input["quotes"]),
            BinaryIntegers = input["binaryIntegers"].List(field => field.RequiredText() is var name && (name == "$key" || name.StartsWith("$headers.", StringComparison.Ordinal))
                ? name
                : throw field.Error("must be \"$key\" or a header, as in \"$headers.user\".")),
            TimeFormat = format.Text() is { } text ? SettingException.Naming(_ => format.Path, () => new TimeFormat(text)) : null,
            TimeZone = Zone(input["timeZone"]),
            NumberStyle = input["decimalMark"].Text() switch
            {
                null => null,
                "." => Values.NumberStyle.Point,
                "," => Values.NumberStyle.Comma,
                _ => throw input["decimalMark"].Error("must be \".\" or \",\"."),
            },
        };
    }

    private static QuoteRule QuotesOf(Setting setting) => setting.Text()?.ToUpperInvariant() switch
    {
        null or "TRUE" => QuoteRule.Checked,
        "FALSE" => QuoteRule.Ordinary,
        "TRUSTED" => QuoteRule.Trusted,
        _ => throw setting.Error("must be true, false or \"trusted\"."),
    };

    private static TimeZoneInfo Zone(Setting setting)
    {
        if (setting.Text() is not { } name || name.ToUpperInvariant() is "UTC" or "Z")
            return TimeZoneInfo.Utc;

        if (name[0] is '+' or '-' && TimeSpan.TryParseExact(name[1..], @"hh\:mm", null, out var offset) && offset.TotalHours <= 14)
            return TimeZoneInfo.CreateCustomTimeZone(name, name[0] == '-' ? -offset : offset, name, name);

        // The zone database has an entry for the machine's own zone, on which nothing may depend.
        if (!name.Equals("localtime", StringComparison.OrdinalIgnoreCase) && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone))
            return zone;

        var nearest = Spelling.Nearest(name, TimeZoneInfo.GetSystemTimeZones(skipSorting: true).Select(known => known.Id));
        throw setting.Error($"\"{name}\" is neither an offset such as +02:00 nor a zone in this machine's time zone database. The nearest is \"{nearest}\".");
    }
}
