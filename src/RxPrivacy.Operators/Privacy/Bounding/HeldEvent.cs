using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// An event's offer to one metric, which waits for its tick to close, when the cap decides on it.
/// <para>Guarantees: its place among its user's offers to that metric follows from the offer and the user alone. A holistic sum's
/// offers show no value, so those of one instant and cell tie.</para>
/// <para>The caller must: name each metric by a number that a restart does not change.</para>
/// </summary>
/// <param name="Time">Orders a user's events.</param>
/// <param name="Metric">The metric.</param>
/// <param name="Offer">What the event offers to it.</param>
internal readonly record struct HeldEvent(long Time, int Metric, Contribution Offer)
{
    /// <summary>Which of two offers of one user comes first.</summary>
    public static int Compare(ItemId user, in HeldEvent one, in HeldEvent other)
    {
        var order = (one.Time, one.Metric).CompareTo((other.Time, other.Metric));
        return order != 0 ? order : one.TieBreak(user).CompareTo(other.TieBreak(user));
    }

    /// <summary>Saves a user's offers and returns them, or returns the loaded ones.</summary>
    public static List<HeldEvent> Pass(Archive archive, List<HeldEvent>? saved)
    {
        // Each entry has a time and a number of offers. Format 1 wrote all of an event's offers in one; now there is one each.
        var events = saved ?? [];
        var entries = archive.Count(events.Count);
        for (var entry = 0; entry < entries; entry++)
        {
            var held = archive.IsLoading ? default : events[entry];
            var time = archive.Pass(held.Time);
            for (var offers = archive.Count(1); offers > 0; offers--)
            {
                var metric = archive.Pass(held.Metric);
                var offer = Pass(archive, held.Offer);
                if (archive.IsLoading)
                    events.Add(new(time, metric, offer));
            }
        }

        return events;
    }

    // Of the payloads, only a key can be saved.
    private static Contribution Pass(Archive archive, Contribution offer)
    {
        var bin = archive.Pass(offer.Bin);
        var value = archive.Pass(offer.Value);
        var item = archive.Pass(offer.Item);
        var hasKey = archive.Pass(offer.Payload is string);
        var key = hasKey ? archive.Text(offer.Payload as string) : null;
        return new() { Present = true, Bin = bin, Value = value, Item = item, Payload = key };
    }

    // A hash of the content. The user salts it, so that no key or value is favoured across users.
    private ulong TieBreak(ItemId user)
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
