using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Values;

/// <summary>The order of a date's numbers.</summary>
internal enum DateOrder
{
    Unknown,
    DayMonthYear,
    MonthDayYear,
    YearMonthDay,

    /// <summary>Any other: only the format itself can read it.</summary>
    Unusual,
}

/// <summary>The setting <c>input.timeFormat</c>: a .NET format string, or the name of an epoch's unit.</summary>
internal sealed partial class TimeFormat
{
    private const int Longest = 128;

    private static readonly Dictionary<string, long> EpochUnits = new(StringComparer.OrdinalIgnoreCase)
    {
        ["epochSeconds"] = 1_000_000_000,
        ["epochMilliseconds"] = 1_000_000,
        ["epochMicroseconds"] = 1_000,
        ["epochNanoseconds"] = 1,
    };

    public TimeFormat(string text)
    {
        Text = text;
        if (EpochUnits.TryGetValue(text, out var unit))
        {
            EpochUnit = unit;
            return;
        }

        // Without a year, a month or a day, .NET would fill in the machine's own date.
        var pattern = text switch
        {
            "o" or "O" or "s" or "u" => "yyyy-MM-dd",
            "r" or "R" => "dd MMM yyyy",
            _ => LiteralsAndWeekdays().Replace(text, ""),
        };
        var (day, month, year) = (pattern.IndexOf('d'), pattern.IndexOf('M'), pattern.IndexOf('y'));
        Require.That(
            day >= 0 && month >= 0 && year >= 0 && CanFormat(text),
            nameof(text),
            $"\"{text}\" is neither a .NET format with a year (yyyy), a month (MM) and a day (dd), as in \"dd/MM/yyyy HH:mm\", nor one of {string.Join(", ", EpochUnits.Keys)}.");
        Require.That(!pattern.Contains('h') || pattern.Contains('t'), nameof(text), "hh is the 12-hour clock and needs tt for AM or PM. Write HH for the 24-hour clock.");
        Order = day < month && month < year ? DateOrder.DayMonthYear
            : month < day && day < year ? DateOrder.MonthDayYear
            : year < month && month < day ? DateOrder.YearMonthDay
            : DateOrder.Unusual;
    }

    public string Text { get; }

    /// <summary>The nanoseconds in one unit of an epoch, or 0 for a format string.</summary>
    public long EpochUnit { get; }

    public DateOrder Order { get; }

    /// <summary>Reads a time in exactly this format. Its kind is UTC if the text had a zone, and unspecified if not.</summary>
    public bool TryParse(ReadOnlySpan<byte> text, out DateTime time)
    {
        time = default;
        Span<char> chars = stackalloc char[Longest];
        return EpochUnit == 0
            && Encoding.UTF8.TryGetChars(text, chars, out var length)
            && DateTime.TryParseExact(chars[..length], Text, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal | DateTimeStyles.AllowWhiteSpaces, out time);
    }

    private static bool CanFormat(string format)
    {
        try
        {
            var sample = DateTime.UnixEpoch.ToString(format, CultureInfo.InvariantCulture);
            return DateTime.TryParseExact(sample, format, CultureInfo.InvariantCulture, DateTimeStyles.AdjustToUniversal, out _);
        }
        catch (FormatException)
        {
            return false;
        }
    }

    [GeneratedRegex("""'[^']*'|"[^"]*"|\\.|d{3,}""")]
    private static partial Regex LiteralsAndWeekdays();
}
