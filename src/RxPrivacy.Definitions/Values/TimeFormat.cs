using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Values;

/// <summary>The setting <c>input.timeFormat</c>: a .NET format string, or the name of a count since some day.</summary>
internal sealed partial class TimeFormat
{
    private const int LongestTime = 128;
    private const DateTimeStyles Styles = DateTimeStyles.AdjustToUniversal | DateTimeStyles.AllowWhiteSpaces;

    // Each unit's length in nanoseconds.
    private static readonly Dictionary<string, long> EpochUnits = new(StringComparer.OrdinalIgnoreCase)
    {
        ["epochSeconds"] = 1_000_000_000,
        ["epochMilliseconds"] = 1_000_000,
        ["epochMicroseconds"] = 1_000,
        ["epochNanoseconds"] = 1,
    };

    // The day that each count of days calls 0.
    private static readonly Dictionary<string, DateTime> DayCounts = new(StringComparer.OrdinalIgnoreCase)
    {
        ["epochDays"] = DateTime.UnixEpoch,
        ["excelDays"] = new(1899, 12, 30),
    };

    // .NET reads a Z or a UTC in quotes as mere letters.
    private readonly bool _spellsUtc;

    /// <exception cref="ArgumentException">The text is neither a format with a whole date nor the name of a unit.</exception>
    public TimeFormat(string text)
    {
        Text = text;
        Zeros = new(text);
        if (DayCounts.TryGetValue(text, out var dayZero))
        {
            DayZero = dayZero;
            return;
        }

        if (EpochUnits.TryGetValue(text, out var unit))
        {
            EpochUnit = unit;
            return;
        }

        var specifiers = SpecifiersOf(text);
        var day = specifiers.IndexOf('d');
        var month = specifiers.IndexOf('M');
        var year = specifiers.IndexOf('y');

        // Without a year, a month or a day, .NET would fill in the machine's own date.
        var hasWholeDate = day >= 0 && month >= 0 && year >= 0;
        Require.That(
            hasWholeDate && ReadsWhatItWrites(text),
            nameof(text),
            $"\"{text}\" is neither a .NET format with a year (yyyy), a month (MM) and a day (dd), as in \"dd/MM/yyyy HH:mm\", "
            + $"nor one of {string.Join(", ", EpochUnits.Keys.Concat(DayCounts.Keys))}.");
        Require.That(
            !specifiers.Contains('h') || specifiers.Contains('t'),
            nameof(text),
            "hh is the 12-hour clock and needs tt for AM or PM. Write HH for the 24-hour clock.");
        Order = OrderOf(day, month, year);
        var example = DateTime.MinValue.ToString(text, CultureInfo.InvariantCulture);
        _spellsUtc = SignOfUtc().IsMatch(example) && !specifiers.Contains('z');
    }

    public string Text { get; }

    /// <summary>The nanoseconds in one unit of an epoch, or 0 for a format string.</summary>
    public long EpochUnit { get; }

    /// <summary>For a count of days: the local day that is 0.</summary>
    public DateTime? DayZero { get; }

    public DateOrder Order { get; }

    public LeadingZeros Zeros { get; }

    /// <summary>Whether a point follows its hour, as in 9.30.</summary>
    public bool HasDottedClock => Text.Contains("H.", StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether it gives some text another time than a release of state format 1 did.</summary>
    public bool IsReadAnew => _spellsUtc || Zeros.HasAny;

    /// <summary>Reads a time in exactly this format. Its kind is UTC if the text had a zone, and unspecified if not.</summary>
    public bool TryParse(ReadOnlySpan<byte> text, out DateTime time)
    {
        time = default;
        Span<char> chars = stackalloc char[LongestTime];
        if (EpochUnit != 0 || DayZero is not null || !Encoding.UTF8.TryGetChars(text, chars, out var length))
            return false;

        var isRead = DateTime.TryParseExact(chars[..length], Text, CultureInfo.InvariantCulture, Styles, out time);
        if (_spellsUtc)
            time = DateTime.SpecifyKind(time, DateTimeKind.Utc);

        return isRead;
    }

    // The format without what could be mistaken for a day, a month or a year. A standard format gives its date.
    private static string SpecifiersOf(string format) => format switch
    {
        "o" or "O" or "s" or "u" => "yyyy-MM-dd",
        "r" or "R" => "dd MMM yyyy",
        _ => LiteralsAndWeekdays().Replace(format, ""),
    };

    private static DateOrder OrderOf(int dayAt, int monthAt, int yearAt)
    {
        if (dayAt < monthAt && monthAt < yearAt)
            return DateOrder.DayMonthYear;
        if (monthAt < dayAt && dayAt < yearAt)
            return DateOrder.MonthDayYear;
        if (yearAt < monthAt && monthAt < dayAt)
            return DateOrder.YearMonthDay;

        return DateOrder.Unusual;
    }

    private static bool ReadsWhatItWrites(string format)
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

    [GeneratedRegex(@"[0-9 ](Z|\+00:?00)\z|(?<![A-Za-z])(UTC|GMT)(?![A-Za-z+-])")]
    private static partial Regex SignOfUtc();
}
