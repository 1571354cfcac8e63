namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// The keyed 128-bit hash that stands in for a user id or a distinct item, in memory and in stored state.
/// <para>Guarantees: equal ids are equal here, under one key. It does not hide an id from anyone who has that key.</para>
/// <para>The caller must: never publish it.</para>
/// </summary>
internal readonly record struct ItemId(ulong Low, ulong High)
{
    public override int GetHashCode() => (int)Low;
}
