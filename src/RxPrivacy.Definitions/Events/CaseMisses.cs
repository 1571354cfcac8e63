using System.Collections;
using System.Text;

namespace RxPrivacy.Definitions.Events;

/// <summary>Tells whether a text that is not in a list would be, but for the case of its letters.</summary>
internal sealed class CaseMisses
{
    private const int Outlines = 1 << 12;
    private const int Longest = 1024;

    private readonly IReadOnlyList<byte[]> _listed;

    // Most texts that miss have the outline of no listed one, and cost no more than this look-up.
    private readonly BitArray _outlines = new(Outlines);

    // Made on first use, since a list may be long.
    private HashSet<string>? _texts;

    public CaseMisses(IReadOnlyList<byte[]> listed)
    {
        _listed = listed;
        foreach (var text in listed.Where(HasLetters))
            _outlines[OutlineOf(text)] = true;
    }

    /// <summary>Takes text that is not empty, and not listed.</summary>
    public bool Has(ReadOnlySpan<byte> text) => _outlines[OutlineOf(text)] && text.Length <= Longest && HasInAnyCase(text);

    /// <summary>Whether a text begins with another, in any case.</summary>
    public static bool StartsAlike(ReadOnlySpan<byte> text, ReadOnlySpan<byte> prefix)
    {
        if (text.Length < prefix.Length)
            return false;

        var start = text[..prefix.Length];
        return Ascii.IsValid(prefix)
            ? Ascii.EqualsIgnoreCase(start, prefix)
            : Encoding.UTF8.GetString(start).Equals(Encoding.UTF8.GetString(prefix), StringComparison.OrdinalIgnoreCase);
    }

    private static bool HasLetters(byte[] text) => text.AsSpan().ContainsAnyInRange((byte)'A', byte.MaxValue);

    // A hash of the length and of both ends, which is the same in either case.
    private static int OutlineOf(ReadOnlySpan<byte> text) =>
        ((text.Length * 961) + (Folded(text[0]) * 31) + Folded(text[^1])) & (Outlines - 1);

    private static int Folded(byte character) => character < 0x80 ? character | 0x20 : 0;

    private bool HasInAnyCase(ReadOnlySpan<byte> text)
    {
        _texts ??= new(_listed.Select(Encoding.UTF8.GetString), StringComparer.OrdinalIgnoreCase);
        Span<char> chars = stackalloc char[text.Length];
        var length = Encoding.UTF8.GetChars(text, chars);
        return _texts.GetAlternateLookup<ReadOnlySpan<char>>().Contains(chars[..length]);
    }
}
