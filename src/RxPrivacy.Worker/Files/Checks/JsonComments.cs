using RxPrivacy.Definitions.Json;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// Finds the comments for which a JSON file is refused. A record that opens a comment could hide the events after it, up to the
/// end of any other comment.
/// </summary>
internal static class JsonComments
{
    /// <summary>The place of the first comment that may be hiding an event, or -1. The text starts outside any string.</summary>
    public static int IndexOfDoubtful(ReadOnlySpan<byte> json)
    {
        if (json.IndexOf("/*"u8) < 0 && json.IndexOf("//"u8) < 0)
            return -1;

        var at = 0;
        while (json[at..].IndexOfAny((byte)'"', (byte)'/') is >= 0 and var found)
        {
            at += found;
            var comment = json.Slice(at, JsonText.CommentLength(json[at..]));
            if (!comment.IsEmpty && MayHideEvent(comment))
                return at;

            // Pass the comment or the string that begins here. A slash may begin neither.
            var length = comment.Length + JsonText.StringLength(json[at..]);
            at += Math.Max(1, length);
        }

        return -1;
    }

    // A line comment can reach another item only past the comma between them. Without one, it is an item commented out.
    private static bool MayHideEvent(ReadOnlySpan<byte> comment)
    {
        var start = JsonText.IndexOfObject(comment);
        var isBlock = comment[1] == '*';
        return start >= 0 && (isBlock || comment[..start].Contains((byte)','));
    }
}
