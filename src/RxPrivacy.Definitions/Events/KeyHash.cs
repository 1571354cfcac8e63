using System.Numerics;
using System.Runtime.InteropServices;

namespace RxPrivacy.Definitions.Events;

/// <summary>A quick hash of a key's bytes, for tables in memory. It has no secret, so anyone can make keys collide.</summary>
internal static class KeyHash
{
    // 2^64 divided by the golden ratio.
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    /// <summary>The hash, which is never negative.</summary>
    public static int Of(ReadOnlySpan<byte> key)
    {
        var hash = (ulong)key.Length;
        for (; key.Length >= sizeof(ulong); key = key[sizeof(ulong)..])
        {
            var word = MemoryMarshal.Read<ulong>(key);
            hash = BitOperations.RotateLeft((hash ^ word) * Mixer, 32);
        }

        foreach (var character in key)
            hash = BitOperations.RotateLeft(hash, 8) ^ character;

        // The top bits of a product are the best mixed.
        var folded = hash ^ (hash >> 32);
        return (int)((folded * Mixer) >> 33);
    }
}
