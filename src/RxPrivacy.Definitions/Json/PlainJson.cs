using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RxPrivacy.Definitions.Json;

/// <summary>
/// A quick pass over the JSON that nearly all events are: a valid object with no escapes, comments, wanted array items or
/// paths into text. It gives up on anything else and leaves the verdict to <see cref="JsonFields"/>, against which it is tested.
/// </summary>
/// <remarks>
/// Each method whose name ends in End takes the place where something starts, just past its opening quote or bracket if it
/// has one. It returns the place after it, or <see cref="GaveUp"/>. A node is null where no field is wanted, and a path is
/// exact while each name on it is spelt as the pipeline spells it.
/// </remarks>
internal static class PlainJson
{
    private const int GaveUp = -1;
    private const int Deepest = 16;

    /// <summary>Fills the wanted fields. After false, some of them may have been filled.</summary>
    public static bool TryRead(ReadOnlySpan<byte> json, PathNode root)
    {
        if (At(json, 0) != '{')
            return false;

        var end = ObjectEnd(json, 1, root, isExact: true, depth: 0);
        return end != GaveUp && SkipSpace(json, end) == json.Length;
    }

    private static int ObjectEnd(ReadOnlySpan<byte> json, int at, PathNode? node, bool isExact, int depth)
    {
        at = SkipSpace(json, at);
        if (At(json, at) == '}')
            return at + 1;

        while (At(json, at) == '"')
        {
            var nameEnd = StringEnd(json, at + 1);
            if (nameEnd == GaveUp)
                return GaveUp;

            var isExactChild = true;
            var child = node?.Find(json[(at + 1)..(nameEnd - 1)], out isExactChild);
            at = SkipSpace(json, nameEnd);
            if (At(json, at) != ':')
                return GaveUp;

            at = SkipSpace(json, at + 1);
            at = ValueEnd(json, at, child, isExact && isExactChild, depth);
            if (at == GaveUp)
                return GaveUp;

            at = SkipSpace(json, at);
            if (At(json, at) != ',')
                return At(json, at) == '}' ? at + 1 : GaveUp;

            at = SkipSpace(json, at + 1);
        }

        return GaveUp;
    }

    private static int ArrayEnd(ReadOnlySpan<byte> json, int at, int depth)
    {
        at = SkipSpace(json, at);
        if (At(json, at) == ']')
            return at + 1;

        while (true)
        {
            at = ValueEnd(json, at, node: null, isExact: false, depth);
            if (at == GaveUp)
                return GaveUp;

            at = SkipSpace(json, at);
            if (At(json, at) != ',')
                return At(json, at) == ']' ? at + 1 : GaveUp;

            at = SkipSpace(json, at + 1);
        }
    }

    // Starts on the value's first character, whatever that is, and fills the node's field if it has one.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int ValueEnd(ReadOnlySpan<byte> json, int at, PathNode? node, bool isExact, int depth)
    {
        var first = At(json, at);
        if (first is '{' or '[')
        {
            if (depth >= Deepest)
                return GaveUp;

            if (node?.Field is { } nested && nested.Accepts(isExact))
                nested.NoteNested(isList: first == '[');

            if (first == '{')
                return ObjectEnd(json, at + 1, node, isExact, depth + 1);

            var wantsItems = node is { HasChildren: true };
            return wantsItems ? GaveUp : ArrayEnd(json, at + 1, depth + 1);
        }

        // The text may hold JSON in which fields are wanted.
        if (first == '"' && node is { HasChildren: true })
            return GaveUp;

        var isNumber = first is '-' or (>= '0' and <= '9');
        var end = first switch
        {
            '"' => StringEnd(json, at + 1),
            _ when isNumber => NumberEnd(json, at),
            _ => WordEnd(json, at),
        };
        if (end != GaveUp && node?.Field is { } field && field.Accepts(isExact))
        {
            // A string loses its quotes, and null is empty.
            var text = first switch
            {
                '"' => json[(at + 1)..(end - 1)],
                'n' => [],
                _ => json[at..end],
            };
            field.Set(text, isNumber, isExact);
        }

        return end;
    }

    // Stops at the first quote, backslash or control character. Only a quote ends a plain string.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StringEnd(ReadOnlySpan<byte> json, int at)
    {
        for (; at + Vector128<byte>.Count <= json.Length; at += Vector128<byte>.Count)
        {
            var bytes = Vector128.Create(json[at..]);
            var quotes = Vector128.Equals(bytes, Vector128.Create((byte)'"'));
            var backslashes = Vector128.Equals(bytes, Vector128.Create((byte)'\\'));
            var controls = Vector128.LessThan(bytes, Vector128.Create((byte)' '));
            var stops = (quotes | backslashes | controls).ExtractMostSignificantBits();
            if (stops != 0)
            {
                at += BitOperations.TrailingZeroCount(stops);
                return json[at] == '"' ? at + 1 : GaveUp;
            }
        }

        while (At(json, at) is >= ' ' and not ('"' or '\\'))
            at++;

        return At(json, at) == '"' ? at + 1 : GaveUp;
    }

    // No character stands at GaveUp, so once a part has failed the later ones pass that on.
    private static int NumberEnd(ReadOnlySpan<byte> json, int at)
    {
        if (json[at] == '-')
            at++;

        // No digit may follow a leading zero.
        at = At(json, at) == '0' ? at + 1 : DigitsEnd(json, at);
        if (At(json, at) == '.')
            at = DigitsEnd(json, at + 1);
        if (At(json, at) is not ('e' or 'E'))
            return at;

        at++;
        if (At(json, at) is '+' or '-')
            at++;

        return DigitsEnd(json, at);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DigitsEnd(ReadOnlySpan<byte> json, int start)
    {
        var at = start;
        while (char.IsAsciiDigit(At(json, at)))
            at++;

        return at > start ? at : GaveUp;
    }

    private static int WordEnd(ReadOnlySpan<byte> json, int at)
    {
        var rest = json[at..];
        if (rest.StartsWith("true"u8))
            return at + "true".Length;
        if (rest.StartsWith("null"u8))
            return at + "null".Length;
        if (rest.StartsWith("false"u8))
            return at + "false".Length;

        return GaveUp;
    }

    // Nearly every character is above the space, and is told apart by the first comparison.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipSpace(ReadOnlySpan<byte> json, int at)
    {
        while (At(json, at) is <= ' ' and (' ' or '\n' or '\r' or '\t'))
            at++;

        return at;
    }

    // The character at a place, or '\0' outside the text.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static char At(ReadOnlySpan<byte> json, int at) => (uint)at < (uint)json.Length ? (char)json[at] : '\0';
}
