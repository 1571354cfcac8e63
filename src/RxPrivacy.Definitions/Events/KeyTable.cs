using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>Finds an event's key in a list from the pipeline file, without making a string of it.</summary>
internal sealed class KeyTable
{
    private readonly byte[][] _keys;

    // Open addressing: a key's place in the list, plus one. Events only probe, so they cannot lengthen a chain.
    private readonly int[] _slots;

    public KeyTable(IEnumerable<string> keys)
    {
        _keys = [.. keys.Select(key => Encoding.UTF8.GetBytes(KeyText.Canonical(key)))];
        _slots = new int[BitOperations.RoundUpToPowerOf2((uint)(_keys.Length * 4) + 16)];
        for (var i = 0; i < _keys.Length; i++)
            _slots[SlotOf(_keys[i])] = i + 1;
    }

    public static int Hash(ReadOnlySpan<byte> key)
    {
        const ulong Mixer = 0x9E3779B97F4A7C15;
        var hash = (ulong)key.Length;
        for (; key.Length >= 8; key = key[8..])
            hash = BitOperations.RotateLeft((hash ^ MemoryMarshal.Read<ulong>(key)) * Mixer, 32);
        foreach (var character in key)
            hash = BitOperations.RotateLeft(hash, 8) ^ character;

        return (int)(((hash ^ (hash >> 32)) * Mixer) >> 33);
    }

    /// <summary>The key's place in the list, or -1.</summary>
    public int IndexOf(ReadOnlySpan<byte> key) => _slots[SlotOf(key)] - 1;

    private int SlotOf(ReadOnlySpan<byte> key)
    {
        var slot = Hash(key) & (_slots.Length - 1);
        while (_slots[slot] != 0 && !key.SequenceEqual(_keys[_slots[slot] - 1]))
            slot = (slot + 1) & (_slots.Length - 1);

        return slot;
    }
}
