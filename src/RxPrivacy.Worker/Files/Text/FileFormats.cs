using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>
/// Tells the formats apart by how a text begins. One record can change that, so each format's reader asks again about the
/// text after the first record, and refuses a file that goes on as another format.
/// </summary>
internal static class FileFormats
{
    private const int HeadLength = 1 << 20;

    /// <summary>The format of what is left of the text.</summary>
    public static FileFormat Of(TextSource text) => Of(text.Fill(HeadLength), text.Name);

    /// <summary>The format of a text that begins so. The file's name settles what the text leaves open.</summary>
    public static FileFormat Of(ReadOnlySpan<byte> head, string file)
    {
        var belowLineComments = SkipLineComments(TextEncodings.WithoutByteOrderMark(KeyText.Trim(head)));

        // JSON Lines has no block comments, so its reader could not tell which record comes first after one.
        var hasBlockComment = belowLineComments.StartsWith("/*"u8);
        if (hasBlockComment && IsNamedJsonLines(file))
            return FileFormat.JsonLines;

        var start = SkipComments(belowLineComments);
        if (start is [(byte)'[', .. var items] && IsArray(items, file))
            return FileFormat.JsonValues;
        if (start is [(byte)'{', .. var members] && EndsLine(members))
            return FileFormat.JsonValues;
        if (start is [(byte)'{', ..] && !hasBlockComment)
            return FileFormat.JsonLines;
        if (IsNamedJsonLines(file))
            return FileFormat.JsonLines;
        if (LogMarks.LeadingFields(head) is not null)
            return FileFormat.ExtendedLog;

        return LogMarks.BeginsAsAccessLog(head) ? FileFormat.AccessLog : FileFormat.Delimited;
    }

    /// <summary>The columns of what is left of the text, if that is an extended log.</summary>
    public static string[]? FieldsOfLog(TextSource text) => LogMarks.LeadingFields(text.Fill(HeadLength));

    public static bool IsNamedJson(string file) => Extension(file) == ".JSON" || IsNamedJsonLines(file);

    public static bool IsNamedJsonLines(string file) => Extension(file) is ".JSONL" or ".NDJSON";

    /// <summary>Whether the text holds nothing more on its first line.</summary>
    public static bool EndsLine(ReadOnlySpan<byte> text) => text.TrimStart(" \t"u8) is [(byte)'\n', ..];

    public static bool IsLineComment(ReadOnlySpan<byte> text) => KeyText.Trim(text).StartsWith("//"u8);

    // A title, a header or a stray line of a log may begin with a bracket too.
    private static bool IsArray(ReadOnlySpan<byte> items, string file)
    {
        if (Extension(file) == ".JSON" || EndsLine(items))
            return true;
        if (SkipComments(items) is [] or [(byte)'{' or (byte)']', ..])
            return true;

        var lineEnd = items.IndexOf((byte)'\n');
        return IsNamedJsonLines(file) && (lineEnd < 0 || JsonText.IndexOfObject(items[..lineEnd]) >= 0);
    }

    private static ReadOnlySpan<byte> SkipLineComments(ReadOnlySpan<byte> text)
    {
        text = KeyText.Trim(text);
        while (IsLineComment(text))
            text = KeyText.Trim(text[JsonText.CommentLength(text)..]);

        return text;
    }

    private static ReadOnlySpan<byte> SkipComments(ReadOnlySpan<byte> text)
    {
        text = KeyText.Trim(text);
        while (JsonText.CommentLength(text) is > 0 and var length)
            text = KeyText.Trim(text[length..]);

        return text;
    }

    private static string Extension(string file)
    {
        var unpacked = file.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? file[..^3] : file;
        return Path.GetExtension(unpacked).ToUpperInvariant();
    }
}
