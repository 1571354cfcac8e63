using System.Text;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// Finds the comments for which a JSON file is refused. A record that opens a comment could hide the events after it, up to the
/// end of any other comment. It could even make a table or a log look like JSON, by putting all of it in a comment.
/// </summary>
/// <param name="names">The fields that a table's header would name.</param>
internal sealed class JsonComments(IReadOnlyList<string> names)
{
    /// <summary>Where the first doubtful comment shows itself, and how; or null. The text starts outside any string.</summary>
    public (int Place, string Doubt)? FindDoubtful(ReadOnlySpan<byte> json)
    {
        if (json.IndexOf("/*"u8) < 0 && json.IndexOf("//"u8) < 0)
            return null;

        var at = 0;
        while (json[at..].IndexOfAny((byte)'"', (byte)'/') is >= 0 and var found)
        {
            at += found;
            var comment = json.Slice(at, JsonText.CommentLength(json[at..]));
            if (!comment.IsEmpty && MayHideEvent(comment))
                return (at, "a comment that begins here holds an object");

            var secondLine = comment.IndexOf((byte)'\n') + 1;
            if (secondLine > 0 && NamesEveryField(comment[secondLine..]))
                return (at + secondLine, "from here on a comment names every field, as the header of a table does");
            if (secondLine > 0 && HoldsLog(comment[secondLine..]))
                return (at + secondLine, "from here on a comment has a line of a web server's log");

            // Pass the comment or the string that begins here. A slash may begin neither.
            var length = comment.Length + JsonText.StringLength(json[at..]);
            at += Math.Max(1, length);
        }

        return null;
    }

    // A line comment can reach another item only past the comma between them. Without one, it is an item commented out.
    private static bool MayHideEvent(ReadOnlySpan<byte> comment)
    {
        var start = JsonText.IndexOfObject(comment);
        var isBlock = comment[1] == '*';
        return start >= 0 && (isBlock || comment[..start].Contains((byte)','));
    }

    // An extended log names its fields, and so is found as a table is.
    private static bool HoldsLog(ReadOnlySpan<byte> text)
    {
        foreach (var line in text.Split((byte)'\n'))
        {
            if (LogMarks.IsAccessLine(KeyText.Trim(text[line])))
                return true;
        }

        return false;
    }

    // Line by line, so that what one line holds has no bearing on how another is decoded or normalised.
    private bool NamesEveryField(ReadOnlySpan<byte> text)
    {
        List<string> lines = [];
        foreach (var line in text.Split((byte)'\n'))
            lines.Add(PathNode.Fold(Encoding.UTF8.GetString(TextEncodings.Repair(text[line]))));

        bool IsNamed(string name) => lines.Exists(line => line.Contains(name, StringComparison.Ordinal));

        // A header may name no more of a field than its first step, and have the rest in the JSON of its cells.
        return names.Count > 0 && names.Select(name => PathNode.Fold(new FieldPath(name)[0])).All(IsNamed);
    }
}
