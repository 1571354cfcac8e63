using System.Text.Json;

namespace RxPrivacy.Definitions.Json;

/// <summary>Finds the strings, comments and objects in JSON without parsing it. Text that is cut short ends them.</summary>
internal static class JsonText
{
    private const int CommentMarkLength = 2;

    private static ReadOnlySpan<byte> Blanks => " \t\r\n"u8;

    /// <summary>The text of the string or the name that a reader stands on, in a copy if it has escapes.</summary>
    public static ReadOnlySpan<byte> Unescaped(scoped ref Utf8JsonReader reader)
    {
        if (!reader.ValueIsEscaped)
            return reader.ValueSpan;

        var text = new byte[reader.ValueSpan.Length];
        return text.AsSpan(0, Unescape(ref reader, text));
    }

    /// <summary>
    /// Copies that text, and returns its length. Half of a surrogate pair is valid JSON but no text: it is empty.
    /// </summary>
    public static int Unescape(scoped ref Utf8JsonReader reader, Span<byte> destination)
    {
        try
        {
            return reader.CopyString(destination);
        }
        catch (InvalidOperationException)
        {
            return 0;
        }
    }

    /// <summary>Whether the text begins as an object or a list does.</summary>
    public static bool BeginsNested(ReadOnlySpan<byte> text) => text.TrimStart(Blanks) is [(byte)'{' or (byte)'[', ..];

    /// <summary>
    /// The length of the object that the text begins with, by its braces alone; 0 if none begins or it never ends.
    /// </summary>
    public static int ObjectLength(ReadOnlySpan<byte> json)
    {
        if (json is not [(byte)'{', ..])
            return 0;

        var depth = 0;
        for (var at = 0; json[at..].IndexOfAny("{}\""u8) is >= 0 and var distance;)
        {
            at += distance;
            depth += json[at] == '{' ? 1 : 0;
            depth -= json[at] == '}' ? 1 : 0;
            at += Math.Max(1, StringLength(json[at..]));
            if (depth == 0)
                return at;
        }

        return 0;
    }

    /// <summary>Whether the text begins with an object, and another follows it with nothing but blanks between them.</summary>
    public static bool BeginsWithJoinedObjects(ReadOnlySpan<byte> json) =>
        ObjectLength(json) is > 0 and var length && BeginsAsObject(json[length..]);

    /// <summary>Whether a brace opens right after one has closed, in a string or outside.</summary>
    public static bool HasJoinedObjects(ReadOnlySpan<byte> text) => HasObjectAfter((byte)'}', text);

    /// <summary>Whether a list begins with a brace, in a string or outside.</summary>
    public static bool HasListOfObjects(ReadOnlySpan<byte> text) => HasObjectAfter((byte)'[', text);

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

    /// <summary>Whether a comment holds an object with a member. The text starts outside any string.</summary>
    public static bool HasObjectInComment(ReadOnlySpan<byte> json)
    {
        while (json.IndexOfAny((byte)'"', (byte)'/') is >= 0 and var place)
        {
            json = json[place..];
            var comment = CommentLength(json);
            if (IndexOfObject(json[..comment]) >= 0)
                return true;

            json = json[Math.Max(1, comment + StringLength(json))..];
        }

        return false;
    }

    /// <summary>Where the first object with a member begins, in text of any kind; -1 if none does.</summary>
    public static int IndexOfObject(ReadOnlySpan<byte> text)
    {
        var from = 0;
        while (text[from..].IndexOf((byte)'{') is >= 0 and var distance)
        {
            var brace = from + distance;
            from = brace + 1;
            var inside = text[from..].TrimStart(Blanks);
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

    private static bool HasObjectAfter(byte mark, ReadOnlySpan<byte> text)
    {
        while (text.IndexOf(mark) is >= 0 and var place)
        {
            text = text[(place + 1)..];
            if (BeginsAsObject(text))
                return true;
        }

        return false;
    }

    // Files that were joined keep their byte-order marks.
    private static bool BeginsAsObject(ReadOnlySpan<byte> text)
    {
        while (text is [<= (byte)' ', ..] or [0xEF, 0xBB, 0xBF, ..])
            text = text[0] <= ' ' ? text[1..] : text[3..];

        return text is [(byte)'{', ..];
    }

    private static bool StartsComment(ReadOnlySpan<byte> text) => text is [(byte)'/', (byte)'/' or (byte)'*', ..];
}
