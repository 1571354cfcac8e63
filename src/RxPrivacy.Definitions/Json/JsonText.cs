namespace RxPrivacy.Definitions.Json;

/// <summary>Finds the strings and comments in JSON without parsing it. Text that is cut short ends them.</summary>
internal static class JsonText
{
    private const int CommentMarkLength = 2;

    /// <summary>The length of the string that the text begins with, quotes included; 0 if it begins with none.</summary>
    public static int StringLength(ReadOnlySpan<byte> json)
    {
        if (json is not [(byte)'"', ..])
            return 0;

        for (var at = 1; at < json.Length; at++)
        {
            if (json[at] == '"')
                return at + 1;
            if (json[at] == '\\')
                at++;
        }

        return json.Length;
    }

    /// <summary>The length of the comment that the text begins with; 0 if it begins with none.</summary>
    public static int CommentLength(ReadOnlySpan<byte> json)
    {
        if (!StartsComment(json))
            return 0;

        // The end of a line is no part of its comment.
        var isBlock = json[1] == '*';
        var body = json[CommentMarkLength..];
        var bodyLength = isBlock ? body.IndexOf("*/"u8) : body.IndexOfAny("\r\n"u8);
        if (bodyLength < 0)
            return json.Length;

        var closingLength = isBlock ? CommentMarkLength : 0;
        return CommentMarkLength + bodyLength + closingLength;
    }

    /// <summary>Where the first object with a member begins, in text of any kind; -1 if none does.</summary>
    public static int IndexOfObject(ReadOnlySpan<byte> text)
    {
        var from = 0;
        while (text[from..].IndexOf((byte)'{') is >= 0 and var distance)
        {
            var brace = from + distance;
            from = brace + 1;
            var inside = text[from..].TrimStart(" \t\r\n"u8);
            if (inside is [(byte)'"', ..] || StartsComment(inside))
                return brace;
        }

        return -1;
    }

    /// <summary>Whether the text closes an array that it did not open, and ends in a bracket or a comment after one.</summary>
    public static bool EndsOuterArray(ReadOnlySpan<byte> json)
    {
        var depth = 0;
        var leavesArray = false;
        var lastMark = (byte)0;
        while (json.TrimStart(" \t"u8) is [var mark, ..] rest)
        {
            var comment = CommentLength(rest);
            if (comment == 0)
                lastMark = mark;
            if (mark == '[')
                depth++;
            if (mark == ']')
                depth--;

            leavesArray |= depth < 0;
            json = rest[Math.Max(1, comment + StringLength(rest))..];
        }

        return leavesArray && lastMark == ']';
    }

    private static bool StartsComment(ReadOnlySpan<byte> text) => text is [(byte)'/', (byte)'/' or (byte)'*', ..];
}
