using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>Writes values one after the other into a buffer that grows. <see cref="ByteReader"/> reads them.</summary>
internal sealed class ByteWriter
{
    private byte[] _bytes = new byte[64];
    private int _length;

    public ReadOnlySpan<byte> Written => _bytes.AsSpan(0, _length);

    /// <summary><see cref="Written"/>, for keeping in a field until the next change.</summary>
    public ReadOnlyMemory<byte> Memory => _bytes.AsMemory(0, _length);

    public void Clear() => _length = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Value<T>(T value)
        where T : unmanaged => MemoryMarshal.Write(Room(Unsafe.SizeOf<T>()), value);

    /// <summary>Seven bits to a byte, lowest first. The top bit says that another byte follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Whole(uint number)
    {
        for (; number >= 0x80; number >>= 7)
            Value((byte)(number | 0x80));

        Value((byte)number);
    }

    /// <summary>Their number and the bytes.</summary>
    public void Counted(ReadOnlySpan<byte> bytes)
    {
        Whole((uint)bytes.Length);
        bytes.CopyTo(Room(bytes.Length));
    }

    /// <summary>Its length and its UTF-16, which unlike UTF-8 keeps every text apart from every other.</summary>
    public void Text(string text)
    {
        Whole((uint)text.Length);
        var bytes = MemoryMarshal.AsBytes(text.AsSpan());
        bytes.CopyTo(Room(bytes.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<byte> Room(int length)
    {
        var start = _length;
        if (start + length > _bytes.Length)
            Array.Resize(ref _bytes, 2 * (start + length));

        _length = start + length;
        return _bytes.AsSpan(start, length);
    }
}
