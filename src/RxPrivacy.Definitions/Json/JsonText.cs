namespace RxPrivacy.Definitions.Json;

/// <summary>Finds the strings and comments in JSON without parsing it. Text that is cut short ends them.</summary>
internal static class JsonText
{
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
        if (json is not [(byte)'/', (byte)'/' or (byte)'*', ..])
            return 0;

        var isBlock = json[1] == '*';
        var end = isBlock ? json[2..].IndexOf("*/"u8) : json[2..].IndexOfAny("\r\n"u8);
        if (end < 0)
            return json.Length;

        return 2 + end + (isBlock ? 2 : 0);
    }

    /// <summary>Where the first object with a member begins, in text of any kind; -1 if none does.</summary>
    public static int IndexOfObject(ReadOnlySpan<byte> text)
    {
        var at = 0;
        while (text[at..].IndexOf((byte)'{') is >= 0 and var brace)
        {
            at += brace + 1;
            if (text[at..].TrimStart(" \t\r\n"u8) is [(byte)'"', ..] or [(byte)'/', (byte)'/' or (byte)'*', ..])
                return at - 1;
        }

        return -1;
    }
}
