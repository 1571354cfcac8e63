using System.Security.Cryptography;

namespace RxPrivacy.Storage.Postgres;

/// <summary>
/// A key as the table holds it. An index takes under 3 KB, and an event can bring a longer key, which must not fail a write. So
/// a long key is indexed by its beginning and its hash, and has the rest beside it.
/// </summary>
internal readonly record struct IndexedKey(byte[] Indexed, byte[] Rest)
{
    private const int Longest = 512;

    public byte[] Whole => Rest.Length == 0 ? Indexed : [.. Indexed.Take(Longest), .. Rest];

    public static IndexedKey Of(byte[] key) =>
        key.Length <= Longest ? new(key, []) : new([.. key.AsSpan(0, Longest), .. SHA256.HashData(key)], key[Longest..]);
}
