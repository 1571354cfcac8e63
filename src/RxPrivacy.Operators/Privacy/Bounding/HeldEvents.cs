using System.Runtime.CompilerServices;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// One user's offers in one tick, in a list that is used again for the next user.
/// <para>Guarantees: sorting gives the order of <see cref="HeldEvent.Compare"/>, and keeps the order of offers that tie.</para>
/// <para>The caller must: add offers in order of time, fill in all of each, and keep no span past the next change.</para>
/// </summary>
internal sealed class HeldEvents
{
    private HeldEvent[] _all = new HeldEvent[4];
    private Rank[] _ranks = [];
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
        for (var start = 0; start < all.Length;)
        {
            var end = start + 1;
            var isInOrder = true;
            for (; end < all.Length && all[end].Time == all[start].Time; end++)
                isInOrder = isInOrder && HeldEvent.Compare(user, all[end - 1], all[end]) <= 0;

            if (!isInOrder)
                SortInstant(user, all[start..end]);

            start = end;
        }

        return all;
    }

    private void SortInstant(ItemId user, Span<HeldEvent> offers)
    {
        if (_ranks.Length < offers.Length)
            _ranks = new Rank[2 * offers.Length];

        for (var i = 0; i < offers.Length; i++)
            _ranks[i] = new(offers[i].Metric, offers[i].TieBreak(user), Arrival: i);

        _ranks.AsSpan(0, offers.Length).Sort(offers);
    }

    private readonly record struct Rank(int Metric, ulong TieBreak, int Arrival) : IComparable<Rank>
    {
        public int CompareTo(Rank other) => (Metric, TieBreak, Arrival).CompareTo((other.Metric, other.TieBreak, other.Arrival));
    }
}
