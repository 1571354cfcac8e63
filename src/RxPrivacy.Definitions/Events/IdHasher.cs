using RxPrivacy.Definitions.Values;
using RxPrivacy.Privacy.Bounding;

namespace RxPrivacy.Definitions.Events;

/// <summary>Hashes the ids of users and of distinct items, so that all spellings of one have one hash.</summary>
internal sealed class IdHasher(ItemHasher hasher)
{
    /// <summary>That of the state which the hashes go into.</summary>
    public IdForm Form { get; set; } = IdForm.AsPerson;

    /// <summary>Hashes an id in its <see cref="KeyText"/> form. False if it stands for nobody.</summary>
    public bool TryHash(ReadOnlySpan<byte> key, out ItemId id)
    {
        if (Form == IdForm.AsKey)
        {
            id = hasher.Hash(key);
            return true;
        }

        key = IdWrapping.Without(key);
        if (Uuids.TryParse(key, out var uuid))
            return TryHash(uuid, out id);

        var isNobody = key.IsEmpty || Markers.IsPlaceholder(key);
        id = isNobody ? default : hasher.Hash(Uuids.WithSmallEnding(key));
        return !isNobody;
    }

    /// <summary>The hash of an id in a later field of <c>user.field</c>. User 7 and device 7 are not the same person.</summary>
    public ItemId InField(int place, ItemId id) => hasher.Hash(new ItemId((ulong)place, 0), id);

    private bool TryHash(Guid uuid, out ItemId id)
    {
        Span<byte> text = stackalloc byte[Uuids.Length];
        uuid.TryFormat(text, out _);
        id = hasher.Hash(text);

        // A phone that may not be tracked reports zeros.
        return uuid != Guid.Empty && uuid != Guid.AllBitsSet;
    }
}
