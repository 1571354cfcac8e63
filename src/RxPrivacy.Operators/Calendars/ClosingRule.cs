using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace RxPrivacy.Calendars;

/// <summary>
/// The yearly rule that ends a zone's file (RFC 8536), and holds from the last change that the file lists.
/// Times and offsets are <see cref="DateTime.Ticks"/>.
/// </summary>
internal sealed class ClosingRule
{
    private const int HeaderBytes = 44;
    private const string Name = "(<[^>]+>|[A-Za-z]+)";
    private const string Hours = "[+-]?[0-9]{1,3}(:[0-9]{2}){0,2}";
    private const string Date = @"M(?<month>[1-9]|1[0-2])\.(?<week>[1-5])\.(?<day>[0-6])";

    // As in IST-2IDT,M3.4.4/26,M10.5.0. It is matched once for a zone, so generated code would only add to the package.
    private const string Pattern = $"^{Name}(?<standard>{Hours}){Name}(?<summer>{Hours})?(,{Date}(?<time>(/{Hours})?)){{2}}$";

    private readonly long _standard;
    private readonly long _summer;
    private readonly Change _begins;
    private readonly Change _ends;

    private ClosingRule(Match rule, long from)
    {
        // The text counts hours to the west.
        _standard = -TicksOf(rule.Groups["standard"].Value);
        _summer = rule.Groups["summer"] is { Success: true } summer ? -TicksOf(summer.Value) : _standard + TimeSpan.TicksPerHour;
        _begins = ChangeOf(rule, 0);
        _ends = ChangeOf(rule, 1);
        From = from;
    }

    /// <summary>The first instant at which it holds.</summary>
    public long From { get; }

    /// <summary>Whether a change lies on another date than the one that it names, as "Saturday at 24:00" does.</summary>
    public bool LeavesItsDate => _begins.LeavesItsDate || _ends.LeavesItsDate;

    /// <summary>Null unless the file ends with a rule for summer time. It must be one that .NET has accepted.</summary>
    public static ClosingRule? Of(ReadOnlySpan<byte> file)
    {
        var text = file.TrimEnd((byte)'\n');
        var lastLine = Encoding.ASCII.GetString(text[(text.LastIndexOf((byte)'\n') + 1)..]);
        return Regex.Match(lastLine, Pattern) is { Success: true } rule ? new(rule, LastListedChange(file)) : null;
    }

    public long OffsetAt(DateTime instant)
    {
        var begins = _begins.LocalTimeIn(instant.Year) - _standard;
        var ends = _ends.LocalTimeIn(instant.Year) - _summer;
        var hasBegun = instant.Ticks >= begins;
        var hasEnded = instant.Ticks >= ends;

        // In the south, summer spans the new year.
        var isSummer = begins < ends ? hasBegun && !hasEnded : hasBegun || !hasEnded;
        return isSummer ? _summer : _standard;
    }

    // The file has its data twice, each time after a header. The second data begin with the changes, in seconds of 64 bits.
    private static long LastListedChange(ReadOnlySpan<byte> file)
    {
        // A header ends with six counts. In the first data, their items take so many bytes each.
        ReadOnlySpan<int> sizes = [1, 1, 8, 5, 6, 1];
        var firstLength = HeaderBytes;
        for (var place = 0; place < sizes.Length; place++)
            firstLength += CountAt(file, place) * sizes[place];

        var second = file[firstLength..];
        var changes = CountAt(second, place: 3);
        if (changes == 0)
            return 0;

        var seconds = BinaryPrimitives.ReadInt64BigEndian(second[(HeaderBytes + ((changes - 1) * sizeof(long)))..]);
        return DateTime.UnixEpoch.Ticks + (seconds * TimeSpan.TicksPerSecond);

        static int CountAt(ReadOnlySpan<byte> header, int place) =>
            BinaryPrimitives.ReadInt32BigEndian(header[(20 + (place * sizeof(int)))..]);
    }

    private static Change ChangeOf(Match rule, int index)
    {
        var time = rule.Groups["time"].Captures[index].Value.TrimStart('/');
        return new(NumberOf("month"), NumberOf("week"), NumberOf("day"), TicksOf(time == "" ? "2" : time));

        int NumberOf(string part) => int.Parse(rule.Groups[part].Captures[index].Value, CultureInfo.InvariantCulture);
    }

    // Hours, and perhaps minutes and seconds.
    private static long TicksOf(string text)
    {
        var ticks = 0L;
        var unit = TimeSpan.TicksPerHour;
        foreach (var part in text.TrimStart('+', '-').Split(':'))
        {
            ticks += int.Parse(part, CultureInfo.InvariantCulture) * unit;
            unit /= 60;
        }

        return text.StartsWith('-') ? -ticks : ticks;
    }

    /// <summary>So long after the midnight that begins a month's nth Sunday (0), Monday (1) and so on. 5 is the last.</summary>
    private readonly record struct Change(int Month, int Nth, int Weekday, long Time)
    {
        public bool LeavesItsDate => Time is < 0 or >= TimeSpan.TicksPerDay;

        public long LocalTimeIn(int year)
        {
            var first = new DateOnly(year, Month, 1);
            var daysAfterFirst = ((Weekday - (int)first.DayOfWeek + 7) % 7) + (7 * (Nth - 1));
            if (daysAfterFirst >= DateTime.DaysInMonth(year, Month))
                daysAfterFirst -= 7;

            return ((first.DayNumber + daysAfterFirst) * TimeSpan.TicksPerDay) + Time;
        }
    }
}
