using System.Globalization;
using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Reads a number as people and spreadsheets write it, from the value and the style alone.</summary>
internal static class NumberReader
{
    private const int Longest = 400;
    private const int LongestPlain = 15;
    private const int NoMark = -1;

    private static readonly double[] PowersOfTen =
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

    // PostgreSQL exports its booleans as t and f.
    private static readonly WordSet Trues = new(WordSet.InEachCase("true", "t", "yes", "y"));
    private static readonly WordSet Falses = new(WordSet.InEachCase("false", "f", "no", "n"));

    /// <summary>What a word for true or false says; null for any other text. It takes text without spaces around.</summary>
    public static bool? FlagOf(ReadOnlySpan<byte> text)
    {
        if (Trues.Contains(text))
            return true;

        return Falses.Contains(text) ? false : null;
    }

    /// <summary>Reads a finite number. True is 1, and false is 0.</summary>
    public static ValueStatus Read(ReadOnlySpan<byte> text, NumberStyle style, out double number)
    {
        if (TryPlain(text, style, out number))
            return ValueStatus.Read;

        text = KeyText.Trim(text);
        if (text.IsEmpty)
            return ValueStatus.Missing;
        if (text.Length > Longest)
            return ValueStatus.Malformed;

        var flag = FlagOf(text);
        number = flag == true ? 1 : 0;
        if (flag is not null)
            return ValueStatus.Read;

        Span<byte> plain = stackalloc byte[text.Length];
        var status = ToInvariant(text, style, plain, out var length);
        if (status != ValueStatus.Read)
            return status;

        var isNumber = double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out number);
        return isNumber && double.IsFinite(number) ? ValueStatus.Read : ValueStatus.Malformed;
    }

    /// <summary>
    /// Rewrites a number with no grouping and with a decimal point. The result is never longer than the text.
    /// An exponent is copied unchecked.
    /// </summary>
    public static ValueStatus ToInvariant(ReadOnlySpan<byte> text, NumberStyle style, Span<byte> plain, out int length)
    {
        length = 0;
        Span<byte> ascii = stackalloc byte[text.Length];
        var asciiLength = ToAscii(text, ascii);
        var body = WithoutSign(WithoutTextGuard(KeyText.Trim(ascii[..asciiLength])), out var isNegative);
        if (isNegative)
            plain[length++] = (byte)'-';

        var exponentAt = body.IndexOfAny((byte)'e', (byte)'E');
        var exponent = exponentAt < 0 ? [] : body[exponentAt..];
        body = body[..^exponent.Length];
        if (FindDecimalMark(body, hasExponent: !exponent.IsEmpty, style) is not { } mark)
            return ValueStatus.Ambiguous;

        var whole = mark == NoMark ? body : body[..mark];
        var fraction = mark == NoMark ? [] : body[(mark + 1)..];
        if (whole.Length + fraction.Length == 0 || !AsciiText.IsDigits(fraction) || !IsWellGrouped(whole))
            return ValueStatus.Malformed;

        for (var i = 0; i < body.Length; i++)
        {
            if (i == mark)
                plain[length++] = (byte)'.';
            else if (char.IsAsciiDigit((char)body[i]))
                plain[length++] = body[i];
        }

        exponent.CopyTo(plain[length..]);
        length += exponent.Length;
        return ValueStatus.Read;
    }

    // An export writes '-7 or ="-7" to keep a spreadsheet from taking a cell for a formula.
    private static ReadOnlySpan<byte> WithoutTextGuard(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'\'', .. var rest] => KeyText.Trim(rest),
        [(byte)'=', (byte)'"', .. var inner, (byte)'"'] => KeyText.Trim(inner),
        _ => text,
    };

    // Accounts write -5 as (5) or as 5-. Only one sign is taken, so a second leaves the rest malformed.
    private static ReadOnlySpan<byte> WithoutSign(ReadOnlySpan<byte> text, out bool isNegative)
    {
        // But 5,- and 5.-- are prices without cents.
        if (text is [.., (byte)',' or (byte)'.', (byte)'-'] or [.., (byte)',' or (byte)'.', (byte)'-', (byte)'-'])
            text = text.TrimEnd((byte)'-')[..^1];

        isNegative = text is [(byte)'-', ..] or [.., (byte)'-'] or [(byte)'(', .., (byte)')'];
        return KeyText.Trim(text switch
        {
            [(byte)'(', .. var inner, (byte)')'] => inner,
            [(byte)'-' or (byte)'+', .. var rest] => rest,
            [.. var rest, (byte)'-'] => rest,
            _ => text,
        });
    }

    // The quick way, for a number such as -12.5. Up to 15 digits and a power of ten are both exact as doubles, so their
    // quotient is the nearest double.
    private static bool TryPlain(ReadOnlySpan<byte> text, NumberStyle style, out double number)
    {
        number = 0;
        var isNegative = text is [(byte)'-', ..];
        if (isNegative)
            text = text[1..];
        if (text.Length is 0 or > LongestPlain)
            return false;

        var digits = 0L;
        var decimals = 0;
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

        var size = decimals == 0 ? digits : digits / PowersOfTen[decimals];
        number = isNegative ? -size : size;

        // In the other styles, a point before three digits may group thousands.
        return decimals != 3 || style is NumberStyle.Json or NumberStyle.Point;
    }

    // The place of the decimal mark, or NoMark; null when the number has two readings.
    private static int? FindDecimalMark(ReadOnlySpan<byte> body, bool hasExponent, NumberStyle style)
    {
        var last = body.LastIndexOfAny((byte)'.', (byte)',');
        if (last < 0)
            return NoMark;

        var mark = body[last];
        var before = body[..last];
        if (hasExponent || !MayGroupThousands(before, after: body[(last + 1)..]))
        {
            // A mark that comes twice can only group digits.
            return before.Contains(mark) ? NoMark : last;
        }

        return style.IsDecimalMark(mark) switch
        {
            true => last,
            false => NoMark,
            null => null,
        };
    }

    // Whether a mark between these could be that of 1,234 or 123.456.
    private static bool MayGroupThousands(ReadOnlySpan<byte> before, ReadOnlySpan<byte> after)
    {
        var lengthsFit = after.Length == 3 && before.Length is >= 1 and <= 3;
        return lengthsFit && before[0] != '0' && AsciiText.IsDigits(before) && AsciiText.IsDigits(after);
    }

    // Writes one byte for each character, and returns how many.
    private static int ToAscii(ReadOnlySpan<byte> text, Span<byte> ascii)
    {
        var length = 0;
        while (!text.IsEmpty)
        {
            Rune.DecodeFromUtf8(text, out var rune, out var size);
            text = text[size..];
            ascii[length++] = (byte)AsciiOf(rune);
        }

        return length;
    }

    // Typographic minus signs, apostrophes and spaces become ASCII ones, and a currency sign becomes a space.
    private static char AsciiOf(Rune rune) => rune.Value switch
    {
        '\u2212' or '\u2013' or '\u2010' or '\u2011' or '\uFF0D' => '-',
        '\u2019' => '\'',

        // Right-to-left locales put invisible marks of direction around a sign.
        '\u200E' or '\u200F' or '\u061C' or (>= '\u202A' and <= '\u202E') => ' ',
        _ when Rune.IsWhiteSpace(rune) || Rune.GetUnicodeCategory(rune) == UnicodeCategory.CurrencySymbol => ' ',
        _ when rune.IsAscii => (char)rune.Value,
        _ => '?',
    };

    // Digits alone, or one separator throughout, before groups of three digits. In India all but the last have two.
    private static bool IsWellGrouped(ReadOnlySpan<byte> whole)
    {
        var leadingDigits = whole.IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        if (leadingDigits < 0)
            return true;

        var separator = whole[leadingDigits];
        if (leadingDigits is 0 or > 3 || whole[0] == '0' || !",. '"u8.Contains(separator))
            return false;

        var groups = whole[(leadingDigits + 1)..];
        foreach (var range in groups.Split(separator))
        {
            var group = groups[range];
            var isLast = range.End.Value == groups.Length;
            var isIndian = group.Length == 2 && separator == ',' && !isLast;
            if (!AsciiText.IsDigits(group) || (group.Length != 3 && !isIndian))
                return false;
        }

        return true;
    }
}
