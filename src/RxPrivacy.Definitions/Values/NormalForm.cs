using System.Globalization;
using System.Text;
using RxPrivacy.Definitions.Rejections;

namespace RxPrivacy.Definitions.Values;

/// <summary>Brings text to Unicode form C in time that grows with its length, or says why it cannot.</summary>
internal static class NormalForm
{
    /// <summary>What to tell the user when normalisation is needed and <see cref="IsAvailable"/> is false.</summary>
    public const string Remedy = RejectionCauseExtensions.IcuRemedy;

    private const char FirstMark = '\u0300';

    // Ranges around the characters, other than marks, that form C replaces or joins to the one before. In rising order.
    private static readonly (int First, int Last)[] Unstable =
    [
        (0x0374, 0x0374), (0x037E, 0x037E), (0x0387, 0x0387), (0x0958, 0x095F), (0x09DC, 0x09DF), (0x0A33, 0x0A36),
        (0x0A59, 0x0A5E), (0x0B5C, 0x0B5D), (0x0F43, 0x0F69), (0x1161, 0x11C2), (0x1F71, 0x1F7D), (0x1FBB, 0x1FFD),
        (0x2000, 0x2001), (0x2126, 0x2126), (0x212A, 0x212B), (0x2329, 0x232A), (0x2ADC, 0x2ADC), (0xF900, 0xFAFF),
        (0xFB1D, 0xFB4E), (0x16D40, 0x16D7F), (0x1D15E, 0x1D1C0), (0x2F800, 0x2FA1F),
    ];

    /// <summary>Whether this process can normalise. Without ICU, .NET returns every text as it is and calls it normal.</summary>
    public static bool IsAvailable { get; } = "e\u0301".Normalize() == "\u00E9";

    /// <summary>Gives the text in form C and returns null, or returns why it cannot be had.</summary>
    public static RejectionCause? Compose(ReadOnlySpan<char> text, out ReadOnlySpan<char> composed)
    {
        composed = text;

        // No character below the first mark ever changes.
        if (!text.ContainsAnyInRange(FirstMark, char.MaxValue))
            return null;

        // Normalisation throws on U+FFFE, which is valid in UTF-8. Stored hashes have such text as it stands.
        if (text.Contains('\uFFFE'))
            return null;

        if (HasTooManyMarks(text))
            return RejectionCause.TooManyMarks;
        if (!IsAvailable)
            return IsSurelyComposed(text) ? null : RejectionCause.CannotNormalize;

        if (!text.IsNormalized())
            composed = text.ToString().Normalize();

        return null;
    }

    /// <summary>Whether the text is in form C because none of its characters ever changes, moves or joins another.</summary>
    public static bool IsSurelyComposed(ReadOnlySpan<char> text)
    {
        foreach (var rune in text.EnumerateRunes())
        {
            // These marks only choose how an emoji or an ideograph is drawn.
            var isVariationSelector = rune.Value is >= 0xFE00 and <= 0xFE0F;
            if (!isVariationSelector && (MayBeMark(rune) || IsUnstable(rune.Value)))
                return false;
        }

        return true;
    }

    private static bool HasTooManyMarks(ReadOnlySpan<char> text)
    {
        if (text.Length <= InputLimits.MarksInARow)
            return false;

        var run = 0;
        foreach (var rune in text.EnumerateRunes())
        {
            run = MayBeMark(rune) ? run + 1 : 0;
            if (run > InputLimits.MarksInARow)
                return true;
        }

        return false;
    }

    // The machine's ICU may know a mark that is still unassigned in .NET's own tables.
    private static bool MayBeMark(Rune rune) => Rune.GetUnicodeCategory(rune)
        is UnicodeCategory.NonSpacingMark
        or UnicodeCategory.SpacingCombiningMark
        or UnicodeCategory.EnclosingMark
        or UnicodeCategory.OtherNotAssigned;

    private static bool IsUnstable(int character)
    {
        foreach (var (first, last) in Unstable)
        {
            if (character <= last)
                return character >= first;
        }

        return false;
    }
}
