using System.Text.Json;
using RxPrivacy.Definitions.Json;
using RxPrivacy.Definitions.Values;
using RxPrivacy.Worker.Files.Text;

namespace RxPrivacy.Worker.Files.Checks;

/// <summary>
/// Refuses a file of JSON Lines for a broken line that may be more than one bad event: a part of an array or of a larger
/// object, or several objects of which one is damaged.
/// </summary>
internal sealed class BrokenLines(TextSource text)
{
    // So far is a broken line followed, to see whether it is the start of something whole.
    private const int LookAhead = 1 << 20;

    private bool _anyBroken;

    /// <summary>
    /// Checks a line without the blanks around it. The text stands at the line's start, and may be read further.
    /// </summary>
    public void Check(ReadOnlySpan<byte> line, long number)
    {
        RefuseEndOfArray(JsonText.EndsOuterArray(line), line, number);
        RefuseJoined(line, number);

        // Something between just two objects leaves no place where they meet.
        var afterFirst = line[JsonText.ObjectLength(line)..];
        var endsWithObject = afterFirst.Contains((byte)'{') && afterFirst.TrimEnd((byte)',').EndsWith((byte)'}');
        if (afterFirst.Length < line.Length && endsWithObject)
            throw AmongJoined(number);

        if (line is [(byte)'{', ..] && SpansLines(line.Length))
        {
            const string Problem = "an object of several lines begins here, but the file begins as JSON Lines. "
                + "If a list in it holds the events, set input.records to that list's path, and otherwise to \"$\".";
            throw new InputException(text.Name, number, Problem);
        }
    }

    /// <summary>Checks the last piece of a line that is too large.</summary>
    public void CheckTail(ReadOnlySpan<byte> tail, long number) => RefuseEndOfArray(tail.EndsWith((byte)']'), tail, number);

    /// <summary>Checks any piece of a line. Without what is broken in it, its objects would all be events.</summary>
    public void RefuseJoined(ReadOnlySpan<byte> piece, long number)
    {
        if (JsonText.HasJoinedObjects(piece))
            throw AmongJoined(number);
    }

    /// <summary>
    /// Checks any line. A comment that begins after an object may be hiding the objects that were joined to it.
    /// </summary>
    public void RefuseObjectsInComment(ReadOnlySpan<byte> line, long number)
    {
        if (line is [(byte)'{', ..] && JsonText.HasObjectInComment(line))
            throw new InputException(text.Name, number, "a comment on this line holds an object. Remove the comment.");
    }

    public InputException AmongJoined(long line) => new(
        text.Name,
        line,
        "this line has several objects, and is malformed or cut short, so they cannot be told apart. Mend it, or remove it.");

    public InputException MixedFormats(long line, string sign) =>
        new(text.Name, line, $"{sign}, but the file begins as JSON Lines. Split it by format, or remove this line.");

    // With one more record to open the array, the broken lines before its end might all be events.
    private void RefuseEndOfArray(bool mayEndArray, ReadOnlySpan<byte> line, long number)
    {
        if (mayEndArray && (_anyBroken || line.Length > 1))
            throw MixedFormats(number, "an array ends here");

        _anyBroken = true;
    }

    // A line that was cut short is at odds with the next two at the latest.
    private bool SpansLines(int lineLength)
    {
        var ahead = KeyText.Trim(TextEncodings.WithoutByteOrderMark(text.Fill(lineLength + LookAhead)));
        var reader = new Utf8JsonReader(ahead, isFinalBlock: false, new(new() { AllowTrailingCommas = true }));
        try
        {
            while (reader.Read())
            {
                if (reader is { TokenType: JsonTokenType.EndObject, CurrentDepth: 0 })
                    return reader.BytesConsumed > lineLength;
            }
        }
        catch (JsonException)
        {
            return false;
        }

        return !text.IsAtEnd;
    }
}
