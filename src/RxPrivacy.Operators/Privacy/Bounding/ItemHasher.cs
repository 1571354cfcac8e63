using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using System.Text.Unicode;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Turns ids into <see cref="ItemId"/>s with SipHash-2-4 in its 128-bit form (Aumasson and Bernstein, 2012).
/// Safe to share between threads.
/// <para>Guarantees: the same bytes and key give the same hash in every version, so a user keeps one cap across restarts.</para>
/// <para>The caller must: keep the key with the state, and spell each id in one way.</para>
/// </summary>
internal sealed class ItemHasher
{
    public const int KeyLength = 16;

    // A character takes at most three bytes.
    private const int StackBytes = 256;
    private const int StackCharacters = 80;

    // No UTF-8 holds this byte.
    private const byte NotUtf8 = 0xFF;

    private readonly ulong _key0;
    private readonly ulong _key1;

    public ItemHasher(ReadOnlySpan<byte> key)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(key.Length, KeyLength, nameof(key));
        _key0 = BinaryPrimitives.ReadUInt64LittleEndian(key);
        _key1 = BinaryPrimitives.ReadUInt64LittleEndian(key[8..]);
    }

    public static byte[] NewKey() => RandomNumberGenerator.GetBytes(KeyLength);

    /// <summary>Hashes text as UTF-8. Text with half a surrogate pair has none, and is kept apart from all other text.</summary>
    public ItemId Hash(ReadOnlySpan<char> text)
    {
        var isLong = text.Length > StackCharacters;
        var rented = isLong ? ArrayPool<byte>.Shared.Rent(Encoding.UTF8.GetMaxByteCount(text.Length)) : null;
        var buffer = rented ?? stackalloc byte[StackBytes];
        var status = Utf8.FromUtf16(text, buffer, out _, out var length, replaceInvalidSequences: false);
        var id = status == OperationStatus.Done ? Hash(buffer[..length]) : Hash([NotUtf8, .. MemoryMarshal.AsBytes(text)]);
        if (rented is not null)
            ArrayPool<byte>.Shared.Return(rented, clearArray: true);

        return id;
    }

    /// <summary>One id for an ordered pair of ids.</summary>
    public ItemId Hash(ItemId first, ItemId second) => Hash(MemoryMarshal.AsBytes<ItemId>([first, second]));

    public ItemId Hash(ReadOnlySpan<byte> bytes) => Hash(_key0, _key1, bytes);

    /// <summary>Hashes a text's UTF-16 under an id as the key.</summary>
    public static ItemId Hash(ItemId key, string text) => Hash(key.Low, key.High, MemoryMarshal.AsBytes(text.AsSpan()));

    // Compiled by itself, so that all its rounds are inlined and their state stays in registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ItemId Hash(ulong key0, ulong key1, ReadOnlySpan<byte> bytes)
    {
        var sip = new Sip(key0, key1);
        var rest = bytes;
        for (; rest.Length >= 8; rest = rest[8..])
            sip.Absorb(BinaryPrimitives.ReadUInt64LittleEndian(rest));

        // The last word holds the length in its top byte, and the bytes that fill no whole word.
        sip.Absorb(((ulong)bytes.Length << 56) | LastBytes(bytes, rest.Length));
        return sip.Finish();
    }

    // Up to seven bytes as one number, lowest first.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong LastBytes(ReadOnlySpan<byte> bytes, int count)
    {
        // The shift is in two steps, since one of 64 bits would shift nothing.
        if (bytes.Length >= 8)
            return BinaryPrimitives.ReadUInt64LittleEndian(bytes[^8..]) >> 8 >> (8 * (7 - count));

        var last = 0UL;
        for (var i = 0; i < bytes.Length; i++)
            last |= (ulong)bytes[i] << (8 * i);

        return last;
    }

    private struct Sip(ulong key0, ulong key1)
    {
        private ulong _a = key0 ^ 0x736f6d6570736575;
        private ulong _b = key1 ^ 0x646f72616e646f6d ^ 0xee;
        private ulong _c = key0 ^ 0x6c7967656e657261;
        private ulong _d = key1 ^ 0x7465646279746573;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Absorb(ulong word)
        {
            _d ^= word;
            MixTwice();
            _a ^= word;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public ItemId Finish()
        {
            _c ^= 0xee;
            MixTwice();
            MixTwice();
            var low = _a ^ _b ^ _c ^ _d;
            _b ^= 0xdd;
            MixTwice();
            MixTwice();
            return new ItemId(low, _a ^ _b ^ _c ^ _d);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void MixTwice()
        {
            Mix();
            Mix();
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Mix()
        {
            _a += _b;
            _c += _d;
            _b = BitOperations.RotateLeft(_b, 13) ^ _a;
            _d = BitOperations.RotateLeft(_d, 16) ^ _c;
            _a = BitOperations.RotateLeft(_a, 32) + _d;
            _c += _b;
            _b = BitOperations.RotateLeft(_b, 17) ^ _c;
            _d = BitOperations.RotateLeft(_d, 21) ^ _a;
            _c = BitOperations.RotateLeft(_c, 32);
        }
    }
}
