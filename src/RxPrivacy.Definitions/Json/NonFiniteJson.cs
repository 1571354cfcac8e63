namespace RxPrivacy.Definitions.Json;

/// <summary>Python writes NaN and Infinity into JSON, where they are not allowed. They stand for a missing value.</summary>
internal static class NonFiniteJson
{
    /// <summary>The length of <c>-Infinity</c>.</summary>
    public const int LongestWord = 9;

    /// <summary>The text itself or, if it may hold such a word, a copy with each blanked.</summary>
    public static ReadOnlySpan<byte> Without(ReadOnlySpan<byte> json)
    {
        if (json.IndexOf("NaN"u8) < 0 && json.IndexOf("Infinity"u8) < 0)
            return json;

        var copy = json.ToArray();
        Blank(copy);
        return copy;
    }

    /// <summary>
    /// Overwrites each such word with an empty string and spaces, and says whether there was one.
    /// The text must start outside any string.
    /// </summary>
    public static bool Blank(Span<byte> json)
    {
        var found = false;
        for (var at = 0; at < json.Length;)
        {
            var rest = json[at..];
            var wordLength = WordLength(rest);
            if (wordLength > 0)
            {
                rest[..wordLength].Fill((byte)' ');
                "\"\""u8.CopyTo(rest);
                found = true;
            }

            // Comments are passed over as well as strings. A quote in one would else seem to open a string, and words would
            // be blanked inside the real strings of the events that follow.
            var stringOrComment = JsonText.StringLength(rest) + JsonText.CommentLength(rest);
            at += Math.Max(1, stringOrComment);
        }

        return found;
    }

    private static int WordLength(ReadOnlySpan<byte> text) => text[0] switch
    {
        (byte)'N' when text.StartsWith("NaN"u8) => "NaN".Length,
        (byte)'I' when text.StartsWith("Infinity"u8) => "Infinity".Length,
        (byte)'-' when text.StartsWith("-Infinity"u8) => "-Infinity".Length,
        _ => 0,
    };
}
