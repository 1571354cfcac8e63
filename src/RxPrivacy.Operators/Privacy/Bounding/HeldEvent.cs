using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// An event that waits for its tick to close, when the cap decides on it.
/// <para>Guarantees: its place among its user's events follows from the event and the user alone. A holistic sum's
/// events show no content, so those of one instant tie.</para>
/// <para>The caller must: name each metric by a number that a restart does not change.</para>
/// </summary>
/// <param name="Time">Orders a user's events.</param>
/// <param name="Offers">What it offers, to the metrics in which it takes part.</param>
internal readonly record struct HeldEvent(long Time, (int Metric, Contribution Offer)[] Offers)
{
    /// <summary>
    /// Orders events of the same instant, by a hash of their content. The user salts it, so that no key or value is favoured
    /// across users.
    /// </summary>
    public ulong TieBreak(ItemId user)
    {
        var hash = user.High ^ (ulong)Time;
        foreach (var (metric, offer) in Offers)
        {
            var valueBits = BitConverter.DoubleToUInt64Bits(offer.Value);
            ReadOnlySpan<ulong> words = [(ulong)metric, (ulong)offer.Bin, valueBits, offer.Item.Low];
            foreach (var word in words)
                hash = RandomBits.Scramble(hash + word + 1);

            foreach (var letter in offer.Payload as string ?? "")
                hash = RandomBits.Scramble(hash + letter);
        }

        return hash;
    }

    /// <summary>Saves this event and returns it, or returns the loaded one.</summary>
    public HeldEvent Pass(Archive archive)
    {
        var time = archive.Pass(Time);
        List<(int Metric, Contribution Offer)> offers = [.. Offers ?? []];
        archive.List(offers, pair => (archive.Pass(pair.Metric), Pass(archive, pair.Offer)));
        return new(time, [.. offers]);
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
}
