using System.Globalization;
using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Reads a number as people and spreadsheets write it, from the value and the style alone.</summary>
internal static class NumberReader
{
    private const int Longest = 400;

    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    /// <summary>Reads a finite number.</summary>
    public static ValueStatus Read(ReadOnlySpan<byte> text, NumberStyle style, out double number)
    {
        if (TryPlain(text, style, out number))
            return ValueStatus.Read;

        text = KeyText.Trim(text);
        if (text.IsEmpty)
            return ValueStatus.Missing;
        if (text.Length > Longest)
            return ValueStatus.Malformed;

        Span<byte> plain = stackalloc byte[text.Length];
        var status = ToInvariant(text, style, plain, out var length);
        return status != ValueStatus.Read || (double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out number) && double.IsFinite(number))
            ? status
            : ValueStatus.Malformed;
    }

    /// <summary>Rewrites a number with no grouping and with a decimal point. The result is never longer than the text.</summary>
    public static ValueStatus ToInvariant(ReadOnlySpan<byte> text, NumberStyle style, Span<byte> plain, out int length)
    {
        length = 0;
        Span<byte> ascii = stackalloc byte[text.Length];
        var body = KeyText.Trim(ascii[..ToAscii(text, ascii)]);
        if (body is [(byte)'-' or (byte)'+', ..])
        {
            plain[length++] = body[0];
            body = KeyText.Trim(body[1..]);
        }

        var exponent = body.IndexOfAny((byte)'e', (byte)'E') is >= 0 and var at ? body[at..] : [];
        body = body[..^exponent.Length];
        var mark = body.LastIndexOfAny((byte)'.', (byte)',');
        if (mark >= 0)
        {
            var before = body[..mark];
            var looksGrouped = body.Length - mark == 4 && exponent.IsEmpty && before is [>= (byte)'1' and <= (byte)'9', ..] and { Length: <= 3 } && IsDigits(before) && IsDigits(body[(mark + 1)..]);
            var isDecimal = looksGrouped ? style.IsDecimalMark(body[mark]) : !before.Contains(body[mark]);
            if (isDecimal is null)
                return ValueStatus.Ambiguous;

            mark = isDecimal.Value ? mark : -1;
        }

        var whole = mark < 0 ? body : body[..mark];
        var fraction = mark < 0 ? [] : body[(mark + 1)..];
        if (whole.Length + fraction.Length == 0 || !IsDigits(fraction) || !IsWellGrouped(whole))
            return ValueStatus.Malformed;

        for (var i = 0; i < body.Length; i++)
        {
            if (i == mark || char.IsAsciiDigit((char)body[i]))
                plain[length++] = i == mark ? (byte)'.' : body[i];
        }

        exponent.CopyTo(plain[length..]);
        length += exponent.Length;
        return ValueStatus.Read;
    }

    // Up to 15 digits and a power of ten are both exact, so their quotient is the nearest double.
    private static bool TryPlain(ReadOnlySpan<byte> text, NumberStyle style, out double number)
    {
        number = 0;
        var negative = text is [(byte)'-', ..];
        text = negative ? text[1..] : text;
        if (text.Length is 0 or > 15)
            return false;

        var (digits, decimals) = (0L, 0);
        for (var i = 0; i < text.Length; i++)
        {
            var digit = (uint)(text[i] - '0');
            if (digit <= 9)
                digits = (digits * 10) + digit;
            else if (text[i] == '.' && decimals == 0 && i < text.Length - 1)
                decimals = text.Length - 1 - i;
            else
                return false;
        }

        number = decimals == 0 ? digits : digits / PowersOfTen[decimals];
        number = negative ? -number : number;
        return decimals != 3 || style is NumberStyle.Json or NumberStyle.Point;
    }

    // Typographic minus signs, spaces and apostrophes become ASCII ones, and a currency sign becomes a space.
    private static int ToAscii(ReadOnlySpan<byte> text, Span<byte> ascii)
    {
        var length = 0;
        while (!text.IsEmpty)
        {
            Rune.DecodeFromUtf8(text, out var rune, out var size);
            text = text[size..];
            ascii[length++] = (byte)(rune.Value switch
            {
                '\u2212' => '-',
                '\u2019' => '\'',
                _ when Rune.IsWhiteSpace(rune) || Rune.GetUnicodeCategory(rune) == UnicodeCategory.CurrencySymbol => ' ',
                _ => rune.IsAscii ? rune.Value : '?',
            });
        }

        return length;
    }

    // One separator throughout, before groups of three digits; in India all but the last have two.
    private static bool IsWellGrouped(ReadOnlySpan<byte> whole)
    {
        var first = whole.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        if (first < 0)
            return true;
        if (first is 0 or > 3 || whole[0] == '0' || !",. '"u8.Contains(whole[first]))
            return false;

        var groups = whole[(first + 1)..];
        foreach (var range in groups.Split(whole[first]))
        {
            var mayBeShort = whole[first] == ',' && range.End.Value < groups.Length;
            if (!IsDigits(groups[range]) || (groups[range].Length != 3 && !(mayBeShort && groups[range].Length == 2)))
                return false;
        }

        return true;
    }

    private static bool IsDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
