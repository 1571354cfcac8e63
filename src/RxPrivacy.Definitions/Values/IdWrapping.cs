using System.Runtime.CompilerServices;

namespace RxPrivacy.Definitions.Values;

/// <summary>Takes off what one export puts around an id and another does not. Stored caps depend on these rules.</summary>
internal static class IdWrapping
{
    private const int MarkLength = 3;

    /// <summary>The id alone, which may be empty. It takes and gives the <see cref="KeyText"/> form.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ReadOnlySpan<byte> Without(ReadOnlySpan<byte> key) =>
        key is [(byte)'=' or 0xE2, ..] or [.., >= 0x80] ? Unwrapped(key) : key;

    private static ReadOnlySpan<byte> Unwrapped(ReadOnlySpan<byte> key)
    {
        var inner = key;

        // An export writes ="007" to keep a spreadsheet from taking the cell for a number.
        if (inner is [(byte)'=', (byte)'"', .. var guarded, (byte)'"'])
            inner = guarded;

        while (inner.Length >= MarkLength && IsDirectionMark(inner[..MarkLength]))
            inner = inner[MarkLength..];
        while (inner.Length >= MarkLength && IsDirectionMark(inner[^MarkLength..]))
            inner = inner[..^MarkLength];

        return inner.Length == key.Length ? key : KeyText.Canonical(inner, isNumber: false, NumberStyle.Json, out _);
    }

    // U+200E, U+200F, U+202A to U+202E and U+2066 to U+2069. They are invisible, and come along with a copied phone number.
    private static bool IsDirectionMark(ReadOnlySpan<byte> character) =>
        character is [0xE2, 0x80, 0x8E or 0x8F or (>= 0xAA and <= 0xAE)] or [0xE2, 0x81, >= 0xA6 and <= 0xA9];
}
