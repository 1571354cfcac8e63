using System.Runtime.CompilerServices;
using RxPrivacy.Privacy.Noise;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// An event's offer to one metric, as the cap decides on it.
/// <para>Guarantees: its place among its user's offers to that metric follows from the offer and the user alone. A holistic sum's
/// offers show no value, so those of one instant and cell tie.</para>
/// <para>The caller must: name each metric by a number that a restart does not change.</para>
/// </summary>
/// <param name="time">Orders a user's events.</param>
/// <param name="metric">The metric.</param>
/// <param name="offer">What the event offers to it.</param>
internal struct HeldEvent(long time, int metric, Contribution offer)
{
    public long Time = time;
    public int Metric = metric;
    public Contribution Offer = offer;

    /// <summary>Which of two offers of one user comes first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Compare(ItemId user, in HeldEvent one, in HeldEvent other)
    {
        if (one.Time != other.Time)
            return one.Time.CompareTo(other.Time);

        if (one.Metric != other.Metric)
            return one.Metric.CompareTo(other.Metric);

        return one.TieBreak(user).CompareTo(other.TieBreak(user));
    }

    /// <summary>A hash of the content. The user salts it, so that no key or value is favoured across users.</summary>
    public readonly ulong TieBreak(ItemId user)
    {
        var hash = user.High ^ (ulong)Time;
        ReadOnlySpan<ulong> words = [(ulong)Offer.Bin, BitConverter.DoubleToUInt64Bits(Offer.Value), Offer.Item.Low];
        foreach (var word in words)
            hash = RandomBits.Scramble(hash + word + 1);

        foreach (var letter in Offer.Key ?? "")
            hash = RandomBits.Scramble(hash + letter);

        return hash;
    }
}
