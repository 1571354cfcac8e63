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
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Canonical(
        ReadOnlySpan<byte> text, bool isNumber, NumberStyle style, out RejectionCause? fault)
    {
        fault = null;
        if (isNumber && text.ContainsAny((byte)'e', (byte)'E'))
            return WithoutExponent(text);

        text = Ascii.IsValid(text) ? Trim(text) : Normalized(text, out fault);
        return text switch
        {
            [.., (byte)'0'] => WithoutZeroFraction(text, isNumber ? NumberStyle.Point : style),
            [(byte)'T', _, _, _] when Ascii.EqualsIgnoreCase(text, "true"u8) => "true"u8,
            [(byte)'F', _, _, _, _] when Ascii.EqualsIgnoreCase(text, "false"u8) => "false"u8,
            _ => text,
        };
    }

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

    private static ReadOnlySpan<byte> Normalized(ReadOnlySpan<byte> text, out RejectionCause? fault)
    {
        var chars = text.Length <= 256 ? stackalloc char[256] : new char[text.Length];
        ReadOnlySpan<char> whole = chars[..Encoding.UTF8.GetChars(text, chars)];
        var trimmed = whole;
        while (!trimmed.IsEmpty && IsBlank(trimmed[0]))
            trimmed = trimmed[1..];
        while (!trimmed.IsEmpty && IsBlank(trimmed[^1]))
            trimmed = trimmed[..^1];

        fault = NormalForm.Compose(trimmed, out var composed);
        if (fault is not null)
            return [];

        return composed == whole ? text : Encoding.UTF8.GetBytes(composed.ToString());
    }

    private static bool IsBlank(char c) => c is <= ' ' or '\uFEFF' or '\u200B' || char.IsWhiteSpace(c);

    private static ReadOnlySpan<byte> WithoutZeroFraction(ReadOnlySpan<byte> text, NumberStyle style)
    {
        var mark = text.LastIndexOfAnyExcept((byte)'0');
        if (mark <= 0 || text[mark] is not ((byte)'.' or (byte)','))
            return text;

        var digits = text[(text[0] == '-' ? 1 : 0)..mark];
        var mayBeThousands = digits.Length <= 3 && text.Length - mark == 4 && style.IsDecimalMark(text[mark]) != true;
        return digits.IsEmpty || digits.ContainsAnyExceptInRange((byte)'0', (byte)'9') || mayBeThousands ? text : text[..mark];
    }

    private static ReadOnlySpan<byte> WithoutExponent(ReadOnlySpan<byte> number) =>
        decimal.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) && decimal.IsInteger(value) && value != 0
            ? Encoding.UTF8.GetBytes(value.ToString("0", CultureInfo.InvariantCulture))
            : number;
}
