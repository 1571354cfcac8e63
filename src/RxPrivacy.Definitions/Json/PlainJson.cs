using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace RxPrivacy.Definitions.Json;

/// <summary>
/// A quick pass over the JSON that nearly all events are: a valid object with no escapes, comments or wanted array items.
/// It gives up on anything else and leaves the verdict to <see cref="JsonFields"/>, against which it is tested.
/// Each method takes the place where something starts, and returns the place after it, or -1.
/// </summary>
internal static class PlainJson
{
    private const int Deepest = 16;

    public static bool TryRead(ReadOnlySpan<byte> json, PathNode root) =>
        json is [(byte)'{', ..] && Members(json, 1, root, isExact: true, depth: 0) is > 0 and var end && SkipSpace(json, end) == json.Length;

    private static int Members(ReadOnlySpan<byte> json, int at, PathNode? node, bool isExact, int depth)
    {
        at = SkipSpace(json, at);
        if (At(json, at) == '}')
            return at + 1;

        while (At(json, at) == '"' && StringEnd(json, at + 1) is > 0 and var nameEnd)
        {
            var isExactChild = true;
            var child = node?.Find(json[(at + 1)..(nameEnd - 1)], out isExactChild);
            at = SkipSpace(json, nameEnd);
            if (At(json, at) != ':' || (at = Value(json, SkipSpace(json, at + 1), child, isExact && isExactChild, depth)) < 0)
                return -1;

            at = SkipSpace(json, at);
            if (At(json, at) != ',')
                return At(json, at) == '}' ? at + 1 : -1;

            at = SkipSpace(json, at + 1);
        }

        return -1;
    }

    private static int Items(ReadOnlySpan<byte> json, int at, int depth)
    {
        if (At(json, at = SkipSpace(json, at)) == ']')
            return at + 1;

        while ((at = Value(json, at, null, isExact: false, depth)) > 0)
        {
            at = SkipSpace(json, at);
            if (At(json, at) != ',')
                return At(json, at) == ']' ? at + 1 : -1;

            at = SkipSpace(json, at + 1);
        }

        return -1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Value(ReadOnlySpan<byte> json, int at, PathNode? node, bool isExact, int depth)
    {
        var first = At(json, at);
        if (first is '{' or '[')
        {
            return depth >= Deepest ? -1
                : first == '{' ? Members(json, at + 1, node, isExact, depth + 1)
                : node is { HasChildren: true } ? -1
                : Items(json, at + 1, depth + 1);
        }

        var isNumber = first is '-' or (>= '0' and <= '9');
        var end = first == '"' ? StringEnd(json, at + 1) : isNumber ? NumberEnd(json, at) : WordEnd(json, at);
        if (end > 0 && node?.Field is { } field && (isExact || !field.HasExactName))
            field.Set(first == '"' ? json[(at + 1)..(end - 1)] : first == 'n' ? [] : json[at..end], isNumber, isExact);

        return end;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int StringEnd(ReadOnlySpan<byte> json, int at)
    {
        for (; at + Vector128<byte>.Count <= json.Length; at += Vector128<byte>.Count)
        {
            var bytes = Vector128.Create(json[at..]);
            var stops = Vector128.Equals(bytes, Vector128.Create((byte)'"')) | Vector128.Equals(bytes, Vector128.Create((byte)'\\')) | Vector128.LessThan(bytes, Vector128.Create((byte)' '));
            if (stops.ExtractMostSignificantBits() is not 0 and var mask)
            {
                at += BitOperations.TrailingZeroCount(mask);
                return json[at] == '"' ? at + 1 : -1;
            }
        }

        while (At(json, at) is >= ' ' and not ('"' or '\\'))
            at++;

        return At(json, at) == '"' ? at + 1 : -1;
    }

    private static int NumberEnd(ReadOnlySpan<byte> json, int at)
    {
        at += json[at] == '-' ? 1 : 0;
        at = At(json, at) == '0' ? at + 1 : DigitsEnd(json, at);
        if (At(json, at) == '.')
            at = DigitsEnd(json, at + 1);
        if (At(json, at) is 'e' or 'E')
            at = DigitsEnd(json, at + (At(json, at + 1) is '+' or '-' ? 2 : 1));

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int DigitsEnd(ReadOnlySpan<byte> json, int start)
    {
        var at = start;
        while (char.IsAsciiDigit(At(json, at)))
            at++;

        return at > start ? at : -1;
    }

    private static int WordEnd(ReadOnlySpan<byte> json, int at) =>
        json[at..].StartsWith("true"u8) || json[at..].StartsWith("null"u8) ? at + 4 : json[at..].StartsWith("false"u8) ? at + 5 : -1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int SkipSpace(ReadOnlySpan<byte> json, int at)
    {
        while (At(json, at) is <= ' ' and (' ' or '\n' or '\r' or '\t'))
            at++;

        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static char At(ReadOnlySpan<byte> json, int at) => (uint)at < (uint)json.Length ? (char)json[at] : '\0';
}
