using System.Buffers.Binary;

namespace RxPrivacy.State;

/// <summary>The key of a numbered entry. Its bytes sort as its number does, so a store adds new entries at one place.</summary>
internal static class EntryKey
{
    public static byte[] Of(int number)
    {
        var key = new byte[sizeof(int)];
        BinaryPrimitives.WriteInt32BigEndian(key, number);
        return key;
    }

    /// <summary>Negative for a key of another kind.</summary>
    public static int NumberOf(byte[] key) => key.Length == sizeof(int) ? BinaryPrimitives.ReadInt32BigEndian(key) : -1;
}
