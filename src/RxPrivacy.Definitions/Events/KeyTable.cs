using System.Numerics;
using System.Runtime.CompilerServices;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>Finds an event's key in a list from the pipeline file, without making a string of it.</summary>
internal sealed class KeyTable
{
    private readonly byte[][] _keys;

    // A hash table with open addressing. A slot holds a key's place in the list plus one, or 0 if it is free.
    // Events only look keys up, so they cannot lengthen a search.
    private readonly int[] _slots;

    public KeyTable(byte[][] keys)
    {
        _keys = keys;

        // At most a quarter full, so that searches are short.
        var fewestSlots = (uint)(_keys.Length * 4) + 16;
        _slots = new int[BitOperations.RoundUpToPowerOf2(fewestSlots)];
        for (var i = 0; i < _keys.Length; i++)
            _slots[SlotOf(_keys[i])] = i + 1;
    }

    /// <summary>The place in the list of a key, or -1.</summary>
    public int IndexOf(ReadOnlySpan<byte> key) => _slots[SlotOf(key)] - 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreEqual(ReadOnlySpan<byte> one, ReadOnlySpan<byte> other) => one.Length <= TextEnds.LongestWhole
        ? one.Length == other.Length && TextEnds.Of(one) == TextEnds.Of(other)
        : one.SequenceEqual(other);

    // The slot that holds the key, or the free one where it would go.
    private int SlotOf(ReadOnlySpan<byte> key)
    {
        var mask = _slots.Length - 1;
        var slot = KeyHash.Of(key) & mask;
        while (_slots[slot] != 0 && !AreEqual(key, _keys[_slots[slot] - 1]))
            slot = (slot + 1) & mask;

        return slot;
    }
}
