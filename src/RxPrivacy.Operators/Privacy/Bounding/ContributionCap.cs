using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Admits each user's earliest events in each period, up to the cap.
/// <para>Guarantees: no user has more than the cap admitted in a period. The choice is made when a tick closes, from that user's
/// own events alone, and not from the order in which they arrived. Only a holistic sum's events of one instant, which have no
/// content to tell them apart, keep that order.</para>
/// <para>The caller must: hold every event here before any metric sees it, and close ticks in order, each once.</para>
/// </summary>
internal sealed class ContributionCap(int maxEvents, long periodTicks) : IPersistent
{
    private readonly OpenTicks<Table<ItemId, List<HeldEvent>>> _waiting =
        new(_ => new("users waiting in one tick", (archive, user) => archive.Pass(user), PersistEvents));

    // How many events each user has had admitted in this period.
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

        // Only the earliest can ever be admitted, so the rest need no memory.
        if (events.Count >= 2 * maxEvents)
            KeepEarliest(user, events, maxEvents);
    }

    /// <summary>Hands over the tick's admitted events.</summary>
    public void Close(long tick, Action<ItemId, HeldEvent> admit)
    {
        foreach (var (user, events) in _waiting.Take(tick)?.Entries ?? [])
        {
            var left = maxEvents - _used.Entries.GetValueOrDefault(user);
            KeepEarliest(user, events, left);
            if (events.Count > 0)
                _used.Edit(user) += events.Count;

            foreach (var held in events)
                admit(user, held);
        }

        var periodEnds = (tick + 1) % periodTicks == 0;
        if (periodEnds)
            _used = NoUsers();
    }

    public void Persist(Archive archive)
    {
        EventsOverCap = archive.Pass(EventsOverCap);
        LatestTime = archive.Pass(LatestTime);
        _waiting.Persist(archive.Within("waiting"));
        _used.Persist(archive.Within("used"));
    }

    private static Table<ItemId, int> NoUsers() => Table.Of<ItemId, int>("users under the cap");

    private static List<HeldEvent> PersistEvents(Archive archive, List<HeldEvent>? events)
    {
        events ??= [];
        archive.List(events, held => held.Pass(archive));
        return events;
    }

    // Apart from KeepEarliest, so that its usual case allocates no closure.
    private static HeldEvent[] Earliest(ItemId user, List<HeldEvent> events, int count) =>
        [.. events.OrderBy(held => (held.Time, held.TieBreak(user))).Take(count)];

    private void KeepEarliest(ItemId user, List<HeldEvent> events, int count)
    {
        if (events.Count <= count)
            return;

        EventsOverCap += events.Count - count;
        HeldEvent[] kept = count == 0 ? [] : Earliest(user, events, count);
        events.Clear();
        events.AddRange(kept);
    }
}
