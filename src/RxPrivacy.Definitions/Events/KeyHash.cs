using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>A quick hash of a key's bytes, for tables in memory. It has no secret, so anyone can make keys collide.</summary>
internal static class KeyHash
{
    // 2^64 divided by the golden ratio.
    private const ulong Mixer = 0x9E3779B97F4A7C15;

    /// <summary>The hash, which is never negative.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Of(ReadOnlySpan<byte> key)
    {
        var ends = TextEnds.Of(key);
        var hash = Mix((ulong)key.Length, ends.First);
        for (var at = sizeof(ulong); at < key.Length - sizeof(ulong); at += sizeof(ulong))
            hash = Mix(hash, MemoryMarshal.Read<ulong>(key[at..]));

        // The top bits of a product are the best mixed.
        return (int)((Mix(hash, ends.Last) * Mixer) >> 33);
    }

    private static ulong Mix(ulong hash, ulong word) => BitOperations.RotateLeft((hash ^ word) * Mixer, 32);
}
