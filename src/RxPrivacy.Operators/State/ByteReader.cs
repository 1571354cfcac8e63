using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RxPrivacy.State;

/// <summary>Reads what a <see cref="ByteWriter"/> wrote. Past the end it throws <see cref="InvalidDataException"/>.</summary>
internal ref struct ByteReader(ReadOnlySpan<byte> bytes)
{
    private ReadOnlySpan<byte> _unread = bytes;

    public readonly int Left => _unread.Length;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Value<T>()
        where T : unmanaged => MemoryMarshal.Read<T>(Bytes(Unsafe.SizeOf<T>()));

    /// <inheritdoc cref="ByteWriter.Whole"/>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public uint Whole()
    {
        uint part = Value<byte>();
        var number = part & 0x7f;
        for (var shift = 7; part >= 0x80; shift += 7)
        {
            part = Value<byte>();
            number |= (part & 0x7f) << shift;
        }

        return number;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public string Text() => new(MemoryMarshal.Cast<byte, char>(Bytes((int)Whole() * sizeof(char))));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Bytes(int length)
    {
        if ((uint)length > (uint)_unread.Length)
            Stop();

        var taken = _unread[..length];
        _unread = _unread[length..];
        return taken;
    }

    private static void Stop() => throw Archive.Damaged("a record is too short");
}
