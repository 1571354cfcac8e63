using RxPrivacy.Guards;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Drops waiting offers that can never be admitted, so that a user with very many events takes little memory.
/// <para>Guarantees: it changes no verdict, whenever it runs. An offer is dropped only if its own user's earlier offers in that
/// tick leave it out under <see cref="UserLimits.Certain"/>, or if it would add nothing.</para>
/// <para>The caller must: give the quotas that will decide on the rest.</para>
/// </summary>
/// <param name="quotas">Each metric's quota, by its number. A metric that is no longer measured has none.</param>
/// <param name="lineup">Room to sort the events.</param>
internal sealed class Thinning(Quota?[] quotas, Lineup lineup)
{
    private const int FewestEvents = 32;

    // A user with no more events than this has nothing to drop.
    private readonly int _mostCertainlyKept =
        quotas.Where(quota => quota?.Limits.AdmitAll == false).Min(quota => quota?.TrialLimits.PerCell) ?? 0;

    // The offers of one instant that are kept, with their metrics.
    private readonly Contribution[] _offers = new Contribution[quotas.Length];
    private readonly int[] _metrics = new int[quotas.Length];

    private long _expectedEvents;

    /// <summary>At how many events a new tick is first looked through. It falls fast, lest one user fill many.</summary>
    public long FirstAt(int otherOpenTicks) => Math.Max(FewestEvents, _expectedEvents >> Math.Min(otherOpenTicks / 2, 63));

    /// <summary>Notes how many users a tick had. The next ones are left alone up to a few events for each.</summary>
    public void Expect(int users) => _expectedEvents = 4L * users;

    /// <summary>Thins the events if that may drop a third of them, and says when to look again.</summary>
    public void Apply(WaitingEvents events)
    {
        lineup.Count(events);
        var surplus = 0;
        for (var user = 0; user < lineup.Users; user++)
            surplus += Math.Max(0, lineup.EventsOf(user) - _mostCertainlyKept);

        var before = events.Log.Count;
        if (surplus >= before / 3)
            Thin(events);

        // With as many events again, the work is in proportion to the events however few are dropped.
        var left = events.Log.Count;
        var growth = left <= before * 0.75 ? 2L : 4L;
        events.ThinAt = Math.Max(FewestEvents, growth * left);
    }

    private void Thin(WaitingEvents events)
    {
        lineup.Arrange(events);
        var trials = Array.ConvertAll(quotas, quota => quota?.Trial());
        var kept = events.Another();
        for (var number = 0; number < lineup.Users; number++)
            Keep(new(lineup.UserAt(number), number), lineup.OffersOf(number, events), trials, kept);

        events.ReplaceWith(kept);
        foreach (var (quota, trial) in quotas.Zip(trials))
        {
            // Without a limit on events, those that were dropped were only repeats.
            if (quota is { Limits.LimitEvents: true })
                quota.LeftOut += trial!.LeftOut;
        }
    }

    private void Keep(NumberedUser user, ReadOnlySpan<HeldEvent> offers, Quota?[] trials, WaitingEvents kept)
    {
        var undecided = 0;
        var count = 0;
        var time = 0L;
        foreach (ref readonly var held in offers)
        {
            if (trials[held.Metric]?.Take(user, held.Offer).IsAdmitted != true)
                continue;

            // Under a limit on the number of cells, any cell may yet turn out to be one of the user's first.
            undecided += quotas[held.Metric]!.Limits.LimitNumberOfCells ? 1 : 0;

            // Offers of one instant to different metrics share a record.
            var sharesRecord = count == 0 || (held.Time == time && held.Metric > _metrics[count - 1]);
            if (!sharesRecord)
            {
                kept.Add(user.Id, time, _offers.AsSpan(0, count), _metrics);
                count = 0;
            }

            time = held.Time;
            _offers[count] = held.Offer;
            _metrics[count] = held.Metric;
            count++;
        }

        if (count > 0)
            kept.Add(user.Id, time, _offers.AsSpan(0, count), _metrics);

        Limits.Enforce(undecided, Limits.UndecidedEvents, "events of one user in one tick that wait for maxKeys");
    }
}
