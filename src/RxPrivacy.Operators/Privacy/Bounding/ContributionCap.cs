using System.Runtime.InteropServices;
using RxPrivacy.Calendars;
using RxPrivacy.Guards;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Holds events until their tick closes, and then brings each user's to the metrics' quotas in order of time.
/// <para>Guarantees: which events a metric is given follows from that user's own offers to it in that period, and not from the
/// order in which they arrived. Only a holistic sum's events of one instant, which have no value yet, keep that order.</para>
/// <para>The caller must: hold here every offer to a metric whose limits do not admit all, and close ticks in order, each once.
/// It saves the quotas itself.</para>
/// </summary>
/// <param name="quotas">Each metric's quota, by its number. A metric that is no longer measured has none.</param>
/// <param name="periods">The periods.</param>
internal sealed class ContributionCap(Quota?[] quotas, Periods periods) : IPersistent
{
    private const int FewestWorthThinning = 16;

    private readonly OpenTicks<Table<ItemId, List<HeldEvent>>> _waiting =
        new(_ => new("users waiting in one tick", (archive, user) => archive.Pass(user), HeldEvent.Pass));

    private readonly int _firstCapacity = Math.Min(quotas.Count(quota => quota?.Limits.AdmitAll == false), 4);

    // Format 1 had one count for all metrics: of each user's admitted events in this period, and of all that it left out.
    private Table<ItemId, int> _sharedCounts = NoSharedCounts();
    private long _sharedLeftOut;

    /// <summary>The most events that any one metric has left out. An exact fact about the data, for the operator alone.</summary>
    public long EventsOverCap => _sharedLeftOut + (quotas.Max(quota => quota?.LeftOut) ?? 0);

    /// <summary>The greatest time of any event so far, which the caller keeps here.</summary>
    public long LatestTime { get; set; }

    public void Hold(long tick, ItemId user, in HeldEvent held)
    {
        var events = _waiting[tick].Edit(user) ??= new(_firstCapacity);
        if (events.Count == events.Capacity && events.Count >= FewestWorthThinning)
            Thin(user, events);

        events.Add(held);
    }

    /// <summary>Hands over the tick's admitted offers.</summary>
    public void Close(long tick, Action<ItemId, HeldEvent, Verdict> admit)
    {
        foreach (var (user, events) in _waiting.Take(tick)?.Entries ?? [])
        {
            var sharedCount = _sharedCounts.Entries.GetValueOrDefault(user);
            foreach (var held in InOrder(user, events))
            {
                if (quotas[held.Metric] is not { } quota)
                    continue;

                var verdict = quota.Take(user, held.Offer, quota.HasSharedCount ? sharedCount : 0);
                if (verdict.IsAdmitted)
                    admit(user, held, verdict);
            }
        }

        if (!periods.EndsWith(tick))
            return;

        _sharedCounts = NoSharedCounts();
        foreach (var quota in quotas)
            quota?.Renew();
    }

    public void Persist(Archive archive)
    {
        archive.Value(ref _sharedLeftOut);
        LatestTime = archive.Pass(LatestTime);
        _waiting.Persist(archive.Within("waiting"));
        _sharedCounts.Persist(archive.Within("used"));
    }

    private static Table<ItemId, int> NoSharedCounts() => Table.Of<ItemId, int>("users under the cap");

    private static List<HeldEvent> InOrder(ItemId user, List<HeldEvent> events)
    {
        var all = CollectionsMarshal.AsSpan(events);
        for (var i = 1; i < all.Length; i++)
        {
            if (HeldEvent.Compare(user, all[i - 1], all[i]) > 0)
                return Sorted(user, events);
        }

        return events;
    }

    // Apart from InOrder, so that its usual case allocates no closure. The sort keeps the order of events that tie.
    private static List<HeldEvent> Sorted(ItemId user, List<HeldEvent> events) =>
        [.. events.Order(Comparer<HeldEvent>.Create((one, other) => HeldEvent.Compare(user, one, other)))];

    // Drops the offers that can never be admitted, so that a user with very many events takes little memory.
    private void Thin(ItemId user, List<HeldEvent> events)
    {
        Dictionary<int, Quota> trials = [];
        var kept = InOrder(user, events).FindAll(MayBeAdmitted);

        // Under a limit on the number of cells, any cell may yet turn out to be one of the user's first.
        var undecided = kept.Count(held => quotas[held.Metric]!.Limits.LimitNumberOfCells);
        Limits.Enforce(undecided, Limits.UndecidedEvents, "events of one user in one tick that wait for maxKeys");
        events.Clear();
        events.AddRange(kept);

        // With as much room again, the work is in proportion to the events however few are dropped.
        events.EnsureCapacity(2 * kept.Count);
        foreach (var (metric, trial) in trials)
        {
            var wereRepeats = !quotas[metric]!.Limits.LimitEvents;
            quotas[metric]!.LeftOut += wereRepeats ? 0 : trial.LeftOut;
        }

        bool MayBeAdmitted(HeldEvent held)
        {
            if (quotas[held.Metric] is not { } quota)
                return false;

            var trial = CollectionsMarshal.GetValueRefOrAddDefault(trials, held.Metric, out _) ??= quota.Trial();
            return trial.Take(user, held.Offer).IsAdmitted;
        }
    }
}
