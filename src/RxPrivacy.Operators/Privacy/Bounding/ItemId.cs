namespace RxPrivacy.Privacy.Bounding;

/// <summary>The keyed 128-bit hash that stands in for a user id or a distinct item, in memory and in stored state.</summary>
internal readonly record struct ItemId(ulong Low, ulong High)
{
    public override int GetHashCode() => (int)Low;
}
