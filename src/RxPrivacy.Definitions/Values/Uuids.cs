using System.Buffers.Text;

namespace RxPrivacy.Definitions.Values;

/// <summary>Knows a UUID in either case, with or without its hyphens, in braces, or after <c>urn:uuid:</c>.</summary>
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
        var format = cursor.Rest.Length switch
        {
            BareLength => 'N',
            LengthInBraces => 'B',
            _ => 'D',
        };
        return Utf8Parser.TryParse(cursor.Rest, out uuid, out var taken, format) && taken == cursor.Rest.Length;
    }
}
