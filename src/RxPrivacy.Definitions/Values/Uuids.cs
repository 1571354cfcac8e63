using System.Buffers.Text;
using System.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// Knows a UUID in either case, with or without its hyphens, in braces, or after <c>urn:uuid:</c> or <c>0x</c>.
/// </summary>
internal static class Uuids
{
    /// <summary>The length of the usual spelling, which has hyphens.</summary>
    public const int Length = 36;

    private const int BareLength = 32;
    private const int LengthInBraces = Length + 2;

    public static bool TryParse(ReadOnlySpan<byte> text, out Guid uuid)
    {
        uuid = default;
        if (text.Length < BareLength)
            return false;

        var cursor = new TextCursor(text);
        cursor.Take("urn:uuid:"u8);

        // A database shows a UUID that it keeps as 16 bytes so.
        if (text.Length == BareLength + 2)
            cursor.Take("0x"u8);

        var format = cursor.Rest.Length switch
        {
            BareLength => 'N',
            LengthInBraces => 'B',
            _ => 'D',
        };
        return Utf8Parser.TryParse(cursor.Rest, out uuid, out var taken, format) && taken == cursor.Rest.Length;
    }

    /// <summary>An id that ends in a UUID, such as <c>device:</c> and one, with that in small letters. Others stay.</summary>
    public static ReadOnlySpan<byte> WithSmallEnding(ReadOnlySpan<byte> id)
    {
        if (id.Length <= Length)
            return id;

        var ending = id[^Length..];
        if (!ending.ContainsAnyInRange((byte)'A', (byte)'F') || !TryParse(ending, out _))
            return id;

        var copy = id.ToArray();
        Ascii.ToLowerInPlace(copy.AsSpan(copy.Length - Length), out _);
        return copy;
    }
}
