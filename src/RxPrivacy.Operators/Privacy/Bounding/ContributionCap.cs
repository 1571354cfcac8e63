using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>An event that waits for its tick to close, when the cap decides on it.</summary>
/// <param name="Time">Orders a user's events.</param>
/// <param name="Offers">What it offers, to the metrics in which it takes part.</param>
internal readonly record struct HeldEvent(long Time, (int Metric, Contribution Offer)[] Offers);

/// <summary>
/// Admits each user's earliest events in each period, up to the cap. The choice is made when a tick closes, from that
/// user's own events alone, and never depends on the order in which they arrived.
/// </summary>
internal sealed class ContributionCap(int maxEvents, long periodTicks) : IPersistent
{
    private readonly OpenTicks<Table<ItemId, List<HeldEvent>>> _waiting =
        new(_ => new("users waiting in one tick", (archive, user) => archive.Pass(user), PersistEvents));

    private Table<ItemId, int> _used = NoUsers();

    /// <summary>An exact fact about the data, for the operator alone.</summary>
    public long EventsOverCap { get; private set; }

    /// <summary>The greatest time of any event that it was given.</summary>
    public long LatestTime { get; private set; }

    public void Hold(long tick, ItemId user, HeldEvent held)
    {
        LatestTime = Math.Max(LatestTime, held.Time);
        var events = _waiting[tick].Edit(user) ??= new(1);
        events.Add(held);
        if (events.Count >= 2 * maxEvents)
            KeepEarliest(user, events, maxEvents);
    }

    /// <summary>Hands over the tick's admitted events. Ticks are closed in order, each once.</summary>
    public void Close(long tick, Action<ItemId, HeldEvent> admit)
    {
        foreach (var (user, events) in _waiting.Take(tick)?.Entries ?? [])
        {
            KeepEarliest(user, events, maxEvents - _used.Entries.GetValueOrDefault(user));
            if (events.Count > 0)
                _used.Edit(user) += events.Count;

            foreach (var held in events)
                admit(user, held);
        }

        if ((tick + 1) % periodTicks == 0)
            _used = NoUsers();
    }

    public void Persist(Archive archive)
    {
        (EventsOverCap, LatestTime) = (archive.Pass(EventsOverCap), archive.Pass(LatestTime));
        _waiting.Persist(archive.Within("waiting"));
        _used.Persist(archive.Within("used"));
    }

    private static Table<ItemId, int> NoUsers() => Table.Of<ItemId, int>("users under the cap");

    // Events of the same instant are ordered by a hash of their content. The user salts it, so that no key or value is
    // favoured across users.
    private static ulong TieBreak(ItemId user, HeldEvent held)
    {
        var hash = user.High ^ (ulong)held.Time;
        foreach (var (metric, offer) in held.Offers)
        {
            foreach (var word in (ReadOnlySpan<ulong>)[(ulong)metric, (ulong)offer.Bin, BitConverter.DoubleToUInt64Bits(offer.Value), offer.Item.Low])
                hash = RandomBits.Scramble(hash + word + 1);

            foreach (var letter in offer.Payload as string ?? "")
                hash = RandomBits.Scramble(hash + letter);
        }

        return hash;
    }

    private static List<HeldEvent> PersistEvents(Archive archive, List<HeldEvent>? events)
    {
        events ??= [];
        archive.List(events, held =>
        {
            var time = archive.Pass(held.Time);
            List<(int Metric, Contribution Offer)> offers = [.. held.Offers ?? []];
            archive.List(offers, pair => (archive.Pass(pair.Metric), new Contribution
            {
                Present = true,
                Bin = archive.Pass(pair.Offer.Bin),
                Value = archive.Pass(pair.Offer.Value),
                Item = archive.Pass(pair.Offer.Item),
                Payload = archive.Pass(pair.Offer.Payload is string) ? archive.Text(pair.Offer.Payload as string) : null,
            }));
            return new HeldEvent(time, [.. offers]);
        });
        return events;
    }

    private void KeepEarliest(ItemId user, List<HeldEvent> events, int count)
    {
        if (events.Count <= count)
            return;

        EventsOverCap += events.Count - count;
        HeldEvent[] kept = count == 0 ? [] : Earliest(user, events, count);
        events.Clear();
        events.AddRange(kept);
    }

    private static HeldEvent[] Earliest(ItemId user, List<HeldEvent> events, int count) =>
        [.. events.OrderBy(held => (held.Time, TieBreak(user, held))).Take(count)];
}
