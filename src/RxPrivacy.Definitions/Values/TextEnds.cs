using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RxPrivacy.Definitions.Values;

/// <summary>
/// The first and the last few bytes of a text, which may overlap. They hold every byte of a short one. Most fields are short, and
/// a loop over their bytes would end at a place that the processor cannot foresee.
/// </summary>
internal readonly record struct TextEnds(ulong First, ulong Last)
{
    /// <summary>Two texts of one length, up to this, are equal exactly if their ends are.</summary>
    public const int LongestWhole = 2 * sizeof(ulong);

    public bool AreAscii => ((First | Last) & 0x8080_8080_8080_8080) == 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static TextEnds Of(ReadOnlySpan<byte> text) => text.Length switch
    {
        >= sizeof(ulong) => new(MemoryMarshal.Read<ulong>(text), MemoryMarshal.Read<ulong>(text[^sizeof(ulong)..])),
        >= sizeof(uint) => new(MemoryMarshal.Read<uint>(text), MemoryMarshal.Read<uint>(text[^sizeof(uint)..])),
        > 0 => new(text[0] + ((ulong)text[text.Length / 2] << 8), text[^1]),
        _ => default,
    };
}
