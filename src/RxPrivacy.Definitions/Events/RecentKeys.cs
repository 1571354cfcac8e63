using System.Text;

namespace RxPrivacy.Definitions.Events;

/// <summary>Saves making a new string for a key met lately. A miss costs time and changes nothing else.</summary>
internal sealed class RecentKeys
{
    private const int Slots = 1 << 15;

    private readonly string?[] _strings = new string?[Slots];

    /// <summary>A key as a string. The key must be valid UTF-8, and short enough to copy to the stack.</summary>
    public string StringOf(ReadOnlySpan<byte> key)
    {
        ref var recent = ref _strings[KeyHash.Of(key) & (Slots - 1)];
        if (recent is null || !Spells(key, recent))
            recent = Encoding.UTF8.GetString(key);

        return recent;
    }

    // Only ASCII has as many bytes as characters.
    private static bool Spells(ReadOnlySpan<byte> key, string text) =>
        key.Length == text.Length ? Ascii.Equals(key, text) : SpellsBeyondAscii(key, text);

    private static bool SpellsBeyondAscii(ReadOnlySpan<byte> key, string text)
    {
        Span<byte> bytes = stackalloc byte[key.Length];
        return Encoding.UTF8.TryGetBytes(text, bytes, out var length) && key.SequenceEqual(bytes[..length]);
    }
}
