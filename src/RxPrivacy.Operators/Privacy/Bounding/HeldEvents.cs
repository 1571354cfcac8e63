using System.Runtime.CompilerServices;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// One user's offers in one tick, in a list that is used again for the next user.
/// <para>Guarantees: sorting gives the order of <see cref="HeldEvent.Compare"/>, and keeps the order of offers that tie.</para>
/// <para>The caller must: fill in all of each offer that it adds, and keep no span of them past the next change.</para>
/// </summary>
internal sealed class HeldEvents
{
    private const int MostSortedInPlace = 16;

    private HeldEvent[] _all = new HeldEvent[4];
    private int _count;

    public void Clear() => _count = 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref HeldEvent Add()
    {
        if (_count == _all.Length)
            Array.Resize(ref _all, 2 * _count);

        return ref _all[_count++];
    }

    public ReadOnlySpan<HeldEvent> Sorted(ItemId user)
    {
        var all = _all.AsSpan(0, _count);
        for (var i = 1; i < all.Length; i++)
        {
            if (HeldEvent.Compare(user, all[i - 1], all[i]) <= 0)
                continue;

            if (all.Length > MostSortedInPlace)
                return SortedCopy(user);

            MoveBack(user, all[..(i + 1)]);
        }

        return all;
    }

    // All offers but the last are in order.
    private static void MoveBack(ItemId user, Span<HeldEvent> offers)
    {
        var last = offers[^1];
        var place = offers.Length - 1;
        for (; place > 0 && HeldEvent.Compare(user, offers[place - 1], last) > 0; place--)
            offers[place] = offers[place - 1];

        offers[place] = last;
    }

    private HeldEvent[] SortedCopy(ItemId user) =>
        [.. _all.Take(_count).Order(Comparer<HeldEvent>.Create((one, other) => HeldEvent.Compare(user, one, other)))];
}
