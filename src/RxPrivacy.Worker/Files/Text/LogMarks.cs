using System.Buffers;
using System.Text;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Worker.Files.Text;

/// <summary>Knows the lines that mark a web server's log, each from its own text.</summary>
internal static class LogMarks
{
    private const int LongestLead = 512;

    // A table may have a line of a log in one of its cells, and JSON in a string.
    private static readonly SearchValues<byte> NotInLead = SearchValues.Create(",;\t|\"{"u8);

    /// <summary>Whether a line begins as the common and the combined log formats do: three words or more, and a time.</summary>
    public static bool IsAccessLine(ReadOnlySpan<byte> line)
    {
        var leadLength = line[..Math.Min(line.Length, LongestLead)].IndexOf(" ["u8);
        if (leadLength < 0)
            return false;

        // As in [10/Oct/2000:13:55:36 -0700].
        var lead = line[..leadLength];
        var hasTime = line[(leadLength + 2)..] is [_, _, (byte)'/', _, _, _, (byte)'/', _, _, _, _, (byte)':', ..];
        return hasTime && lead.Count((byte)' ') >= 2 && !lead.ContainsAny(NotInLead) && !lead.Contains((byte)'\n');
    }

    public static bool IsDirective(ReadOnlySpan<byte> line) => TextEncodings.WithoutByteOrderMark(line) is [(byte)'#', ..];

    /// <summary>The names in a <c>#Fields</c> line, which has spaces or tabs between them; null for any other line.</summary>
    public static string[]? FieldsIn(ReadOnlySpan<byte> line)
    {
        var cursor = new TextCursor(TextEncodings.WithoutByteOrderMark(line));
        if (!cursor.Take("#Fields"u8) || !(cursor.Take(':') || cursor.Take('\t')))
            return null;

        var text = Encoding.UTF8.GetString(TextEncodings.Repair(cursor.Rest));
        var names = text.Split([' ', '\t', '\n'], StringSplitOptions.RemoveEmptyEntries);

        // One with commas is the header of a table.
        return names.Length == 0 || text.Contains(',') ? null : names;
    }

    /// <summary>The first <c>#Fields</c> line among the directives that a text begins with; null if there is none.</summary>
    public static string[]? LeadingFields(ReadOnlySpan<byte> text)
    {
        foreach (var range in text.Split((byte)'\n'))
        {
            var line = KeyText.Trim(text[range]);
            if (FieldsIn(line) is { } names)
                return names;
            if (!line.IsEmpty && !IsDirective(line))
                return null;
        }

        return null;
    }

    /// <summary>Whether a text's first line is one of an access log, and so is its second if it has one.</summary>
    public static bool BeginsAsAccessLog(ReadOnlySpan<byte> text)
    {
        text = KeyText.Trim(text);
        var firstEnd = text.IndexOf((byte)'\n');
        return IsAccessLine(text) && (firstEnd < 0 || IsAccessLine(KeyText.Trim(text[firstEnd..])));
    }
}
