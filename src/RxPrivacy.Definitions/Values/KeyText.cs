using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// Gives all spellings of an id or a key one form: no spaces around it, Unicode form C, 17850 for 17850.0, and true for
/// TRUE. Case and leading zeros are otherwise kept. Stored hashes depend on this form.
/// </summary>
internal static class KeyText
{
    private const int MostCharsOnStack = 256;

    /// <summary>The one form of a text or, if it has none that <see cref="NormalForm"/> can find, the text itself.</summary>
    public static string Canonical(string text) => Canonical(text, out _);

    /// <summary>The one form of a text or, if there is a fault, the text itself.</summary>
    public static string Canonical(string text, out RejectionCause? fault)
    {
        var key = Canonical(Encoding.UTF8.GetBytes(text), isNumber: false, NumberStyle.Json, out fault);
        return fault is null ? Encoding.UTF8.GetString(key) : text;
    }

    /// <summary>
    /// The one form of valid UTF-8 text. Plain ASCII costs no allocation. Text that cannot be brought to form C gives a
    /// fault and an empty key: taken as it stands, it would give one user a cap for each spelling of their id.
    /// </summary>
    /// <param name="text">The id or key.</param>
    /// <param name="isNumber">Whether it was a JSON number, and not a string. Only then is 1e3 the same as 1000.</param>
    /// <param name="style">Decides whether 17.000 is 17, or may be seventeen thousand and stays as it is.</param>
    /// <param name="fault">Why the text has no such form, or null.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Canonical(
        ReadOnlySpan<byte> text, bool isNumber, NumberStyle style, out RejectionCause? fault)
    {
        fault = null;
        if (isNumber && text.ContainsAny((byte)'e', (byte)'E'))
            return WithoutExponent(text);

        text = AsciiText.IsAscii(text) ? Trim(text) : Normalized(text, out fault);
        return text is [.., (byte)'0'] ? WithoutZeroFraction(text, isNumber ? NumberStyle.Point : style) : WithSmallFlag(text);
    }

    /// <summary>The same but for numbers, which stay as they are written. Empty if the text has no such form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Spelling(ReadOnlySpan<byte> text) => WithSmallFlag(Composed(text));

    /// <summary>A text trimmed and in form C, but otherwise as written. Empty if it has no such form.</summary>
    public static ReadOnlySpan<byte> Composed(ReadOnlySpan<byte> text) =>
        AsciiText.IsAscii(text) ? Trim(text) : Normalized(text, out _);

    /// <inheritdoc cref="Composed(ReadOnlySpan{byte})"/>
    public static string Composed(string text) => Encoding.UTF8.GetString(Composed(Encoding.UTF8.GetBytes(text)));

    /// <summary>Drops ASCII spaces and control characters from both ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Trim(ReadOnlySpan<byte> text)
    {
        while (text is [<= (byte)' ', ..])
            text = text[1..];
        while (text is [.., <= (byte)' '])
            text = text[..^1];

        return text;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<byte> WithSmallFlag(ReadOnlySpan<byte> text) => text switch
    {
        [(byte)'T', _, _, _] when Ascii.EqualsIgnoreCase(text, "true"u8) => "true"u8,
        [(byte)'F', _, _, _, _] when Ascii.EqualsIgnoreCase(text, "false"u8) => "false"u8,
        _ => text,
    };

    private static ReadOnlySpan<byte> Normalized(ReadOnlySpan<byte> text, out RejectionCause? fault)
    {
        var chars = text.Length <= MostCharsOnStack ? stackalloc char[MostCharsOnStack] : new char[text.Length];
        var length = Encoding.UTF8.GetChars(text, chars);
        ReadOnlySpan<char> whole = chars[..length];
        fault = NormalForm.Compose(TrimBlanks(whole), out var composed);
        if (fault is not null)
            return [];

        // Spans are equal when they are the same memory: nothing was trimmed or composed.
        var isUnchanged = composed == whole;
        return isUnchanged ? text : Encoding.UTF8.GetBytes(composed.ToString());
    }

    private static ReadOnlySpan<char> TrimBlanks(ReadOnlySpan<char> text)
    {
        while (!text.IsEmpty && IsBlank(text[0]))
            text = text[1..];
        while (!text.IsEmpty && IsBlank(text[^1]))
            text = text[..^1];

        return text;
    }

    // Control characters, the byte-order mark and the zero-width space are blank too.
    private static bool IsBlank(char c) => c is <= ' ' or '\uFEFF' or '\u200B' || char.IsWhiteSpace(c);

    // 17850 for 17850.0 or 17850,00. Any other text stays as it is.
    private static ReadOnlySpan<byte> WithoutZeroFraction(ReadOnlySpan<byte> text, NumberStyle style)
    {
        var mark = text.LastIndexOfAnyExcept((byte)'0');
        if (mark <= 0 || text[mark] is not ((byte)'.' or (byte)','))
            return text;

        var whole = text[..mark];
        var digits = whole[0] == '-' ? whole[1..] : whole;
        if (digits.IsEmpty || !AsciiText.IsDigits(digits))
            return text;

        var zeros = text.Length - mark - 1;
        var mayBeThousands = digits.Length <= 3 && zeros == 3 && style.IsDecimalMark(text[mark]) != true;
        return mayBeThousands ? text : whole;
    }

    // 1000 for 1e3. Zero stays as it is, because a number too small for a decimal also parses as zero.
    private static ReadOnlySpan<byte> WithoutExponent(ReadOnlySpan<byte> number)
    {
        if (!decimal.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value))
            return number;
        if (!decimal.IsInteger(value) || value == 0)
            return number;

        return Encoding.UTF8.GetBytes(value.ToString("0", CultureInfo.InvariantCulture));
    }
}
