using System.Globalization;

namespace RxPrivacy.Definitions.Values;

/// <summary>Reads a number for comparing it with listed ones. A double would take long ids for their neighbours.</summary>
internal static class ExactNumber
{
    // A decimal holds so many digits without rounding.
    private const int MostDigits = 28;
    private const int Longest = 64;

    /// <summary>Reads any spelling that <see cref="NumberReader"/> does, but for words. Too many digits are malformed.</summary>
    public static ValueStatus Read(ReadOnlySpan<byte> text, NumberStyle style, out decimal number)
    {
        number = 0;
        if (text.Length > Longest || !text.ContainsAnyInRange((byte)'0', (byte)'9'))
            return ValueStatus.Malformed;

        Span<byte> plain = stackalloc byte[Longest];
        var status = NumberReader.ToInvariant(text, style, plain, out var length);
        if (status != ValueStatus.Read)
            return status;

        plain = plain[..length];
        if (!decimal.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out number))
            return ValueStatus.Malformed;

        var mantissa = plain.IndexOfAny((byte)'e', (byte)'E') is >= 0 and var exponent ? plain[..exponent] : plain;
        var significant = mantissa.Trim("+-0."u8);
        var hasVanished = number == 0 && !significant.IsEmpty;
        return significant.Length > MostDigits || hasVanished ? ValueStatus.Malformed : ValueStatus.Read;
    }
}
