using System.Text.RegularExpressions;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// A date or a time of day that was saved as a number has lost its leading zeros: 130 is 01:30. Where a format string begins or
/// ends with a run of digits of a fixed width, this gives them back.
/// </summary>
internal sealed partial class LeadingZeros(string format)
{
    /// <summary>No text grows by more than this.</summary>
    public const int MostAdded = 32;

    private readonly int _dateDigits = CompactDate().Match(format).Length;
    private readonly int _clockDigits = ClockDigitsOf(format);

    /// <summary>Whether the format ends in a time of day that is digits alone.</summary>
    public bool HasCompactClock => _clockDigits > 0;

    /// <summary>Whether the format has any such run.</summary>
    public bool HasAny => _dateDigits > 0 || _clockDigits > 0;

    /// <summary>The text with its zeros. The room must be longer than the text by <see cref="MostAdded"/>.</summary>
    public ReadOnlySpan<byte> Restore(ReadOnlySpan<byte> text, Span<byte> room)
    {
        if (!HasAny)
            return text;

        // A column of numbers with a gap in it is saved as fractions.
        if (text.EndsWith(".0"u8))
            text = text[..^2];

        var leadingDigits = text.IndexOfAnyExceptInRange((byte)'0', (byte)'9') is >= 0 and var end ? end : text.Length;
        var clockStart = text.LastIndexOfAnyExceptInRange((byte)'0', (byte)'9') + 1;
        var endsInClock = clockStart > 0 && clockStart < text.Length && text[clockStart - 1] is (byte)' ' or (byte)'T';

        // A date's first number is never 0, unless it is a year of two digits.
        var dateLack = _dateDigits - leadingDigits;
        var dateZeros = dateLack == 1 || (dateLack is 2 or 3 && format[0] == 'y') ? dateLack : 0;
        var clockZeros = endsInClock ? Math.Max(0, _clockDigits - (text.Length - clockStart)) : 0;

        var restored = room[..(dateZeros + text.Length + clockZeros)];
        restored.Fill((byte)'0');
        text[..clockStart].CopyTo(restored[dateZeros..]);
        text[clockStart..].CopyTo(restored[(dateZeros + clockStart + clockZeros)..]);
        return restored;
    }

    // An hour is two digits wide, also where the format has a single H.
    private static int ClockDigitsOf(string format) =>
        CompactClock().Match(format) is { Success: true } clock ? "HH".Length + clock.Groups["rest"].Length : 0;

    [GeneratedRegex(@"^((ddMM|MMdd)(yyyy|yy)|yyMMdd)(HHmm(ss)?)?")]
    private static partial Regex CompactDate();

    [GeneratedRegex(@"( |T'?)HH?(?<rest>mm(ssf{0,7})?)\z")]
    private static partial Regex CompactClock();
}
