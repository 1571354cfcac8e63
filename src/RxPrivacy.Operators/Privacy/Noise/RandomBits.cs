using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;

namespace RxPrivacy.Privacy.Noise;

/// <summary>
/// Uniform random bytes. Not safe to share between threads.
/// <para>Guarantees: from <see cref="Secure"/>, they come from the system's cryptographic generator. Each is handed out once, and
/// none is ever saved.</para>
/// <para>The caller must: use a seed in tests alone.</para>
/// </summary>
internal sealed class RandomBits
{
    // One call to the system's generator costs about as much as this many bytes.
    private const int BufferLength = 4096;

    private readonly Action<byte[]> _fill;
    private readonly byte[] _buffer;
    private int _used;

    internal RandomBits(Action<byte[]> fill, int bufferLength)
    {
        _fill = fill;
        _buffer = new byte[bufferLength];
        _used = bufferLength;
    }

    public static RandomBits Secure() => new(buffer => RandomNumberGenerator.Fill(buffer), BufferLength);

    /// <summary>The SplitMix64 sequence (Steele, Lea and Flood, 2014). Anyone who knows the seed can remove the noise.</summary>
    public static RandomBits UnsafeSeeded(long seed)
    {
        var state = Scramble((ulong)seed);
        void Fill(byte[] buffer)
        {
            for (var at = 0; at < buffer.Length; at += 8)
            {
                state += 0x9e3779b97f4a7c15;
                BinaryPrimitives.WriteUInt64LittleEndian(buffer.AsSpan(at), Scramble(state));
            }
        }

        return new(Fill, bufferLength: 256);
    }

    /// <summary>A fixed permutation of 64-bit words that spreads every input bit over the output.</summary>
    public static ulong Scramble(ulong word)
    {
        word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
        word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
        return word ^ (word >> 31);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte NextByte()
    {
        if ((uint)_used >= (uint)_buffer.Length)
            Refill();

        return _buffer[_used++];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint NextHalfWord()
    {
        if (_used > _buffer.Length - 4)
            Refill();

        _used += 4;
        return BinaryPrimitives.ReadUInt32LittleEndian(_buffer.AsSpan(_used - 4, 4));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong NextWord()
    {
        if (_used > _buffer.Length - 8)
            Refill();

        _used += 8;
        return BinaryPrimitives.ReadUInt64LittleEndian(_buffer.AsSpan(_used - 8, 8));
    }

    /// <summary>Exactly uniform on [0, bound), by multiplication with rejection (Lemire, 2019).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Below(long bound)
    {
        while (true)
        {
            var high = Math.BigMul(NextWord(), (ulong)bound, out var low);

            // A low word under 2⁶⁴ mod bound is rejected. That is less than the bound, so the division is seldom needed.
            if (low >= (ulong)bound || low >= (0 - (ulong)bound) % (ulong)bound)
                return (long)high;
        }
    }

    /// <summary>Exactly uniform on [0, bound), by rejection.</summary>
    public BigInteger Below(BigInteger bound)
    {
        var length = (int)bound.GetBitLength();
        while (true)
        {
            var value = BigInteger.Zero;
            for (var have = 0; have < length; have += 64)
                value = (value << 64) | NextWord();

            var surplusBits = (64 - (length % 64)) % 64;
            value >>= surplusBits;
            if (value < bound)
                return value;
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Refill()
    {
        _fill(_buffer);
        _used = 0;
    }
}
