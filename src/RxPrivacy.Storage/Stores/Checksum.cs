using System.Buffers.Binary;
using System.Numerics;

namespace RxPrivacy.Storage.Stores;

/// <summary>CRC-32C, against accidents. It is no defence against someone who can write.</summary>
internal static class Checksum
{
    public static uint OfEntry(ReadOnlySpan<byte> section, ReadOnlySpan<byte> key, ReadOnlySpan<byte> value)
    {
        var sum = Of(section);
        sum = Of(key, sum);
        return Of(value, sum);
    }

    public static InvalidDataException Mismatch() => new("an entry does not match its checksum");

    /// <summary>Extends a checksum by some bytes and their length.</summary>
    public static uint Of(ReadOnlySpan<byte> bytes, uint sum = uint.MaxValue)
    {
        sum = BitOperations.Crc32C(sum, (uint)bytes.Length);
        for (; bytes.Length >= sizeof(ulong); bytes = bytes[sizeof(ulong)..])
            sum = BitOperations.Crc32C(sum, BinaryPrimitives.ReadUInt64LittleEndian(bytes));

        foreach (var leftOver in bytes)
            sum = BitOperations.Crc32C(sum, leftOver);

        return sum;
    }
}
