namespace RxPrivacy.Definitions.Json;

/// <summary>Python writes NaN and Infinity into JSON, where they are not allowed. They stand for a missing value.</summary>
internal static class NonFiniteJson
{
    public const int LongestWord = 9;

    public static bool MayBeIn(ReadOnlySpan<byte> json) => json.IndexOf("NaN"u8) >= 0 || json.IndexOf("Infinity"u8) >= 0;

    /// <summary>Overwrites each such word with an empty string, and says whether there was one. The text starts outside any string.</summary>
    public static bool Blank(Span<byte> json)
    {
        var found = false;
        for (var at = 0; at < json.Length;)
        {
            var rest = json[at..];
            var word = WordLength(rest);
            if (word > 0)
            {
                rest[..word].Fill((byte)' ');
                "\"\""u8.CopyTo(rest);
                found = true;
            }

            // A quote in a comment opens no string. Taking it for one would have words blanked in other events' text.
            at += Math.Max(1, JsonText.StringLength(rest) + JsonText.CommentLength(rest));
        }

        return found;
    }

    private static int WordLength(ReadOnlySpan<byte> text) => text[0] switch
    {
        (byte)'N' when text.StartsWith("NaN"u8) => 3,
        (byte)'I' when text.StartsWith("Infinity"u8) => 8,
        (byte)'-' when text.StartsWith("-Infinity"u8) => LongestWord,
        _ => 0,
    };
}
