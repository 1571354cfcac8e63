using System.Runtime.CompilerServices;
using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Tests on the ASCII in UTF-8 text.</summary>
internal static class AsciiText
{
    /// <summary>Whether the text holds nothing but ASCII.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool IsAscii(ReadOnlySpan<byte> text) =>
        text.Length <= TextEnds.LongestWhole ? TextEnds.Of(text).AreAscii : Ascii.IsValid(text);

    /// <summary>Whether the text holds nothing but the digits 0 to 9. Empty text does.</summary>
    public static bool IsDigits(ReadOnlySpan<byte> text) => !text.ContainsAnyExceptInRange((byte)'0', (byte)'9');
}
