using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Sums a predicate that may look at earlier events.
/// <para>Guarantees: each term is within the grid's bounds, or 0. The predicate runs when a tick closes, in order of time, and
/// only on events that passed the cap: one that it had seen past the cap could still change its later answers.</para>
/// <para>The caller must: give a counter with the sensitivity of <see cref="Sensitivity.OfHolistic"/>. How many terms one
/// event can change is the user's claim, which nothing can check.</para>
/// </summary>
internal sealed class HolisticMetric(Counter counter, ValueGrid grid) : TalliedMetric(counter, lanes: 1)
{
    private readonly Dictionary<long, List<(long Time, Func<double> Evaluate)>> _waiting = [];
    private long _waitingCount;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (offer.Payload is not Func<double> evaluate)
            return;

        _waitingCount++;
        Limits.Enforce(_waitingCount, Limits.Items, "events waiting for their tick");
        if (!_waiting.TryGetValue(tick, out var events))
            _waiting[tick] = events = [];

        events.Add((time, evaluate));
    }

    public override Measured Close(long tick)
    {
        if (!_waiting.Remove(tick, out var events))
            return base.Close(tick);

        _waitingCount -= events.Count;
        foreach (var waiting in events.OrderBy(waiting => waiting.Time))
        {
            var value = waiting.Evaluate();
            if (double.IsFinite(value))
                Open[tick].Add(0, grid.ToUnits(value));
        }

        return base.Close(tick);
    }

    public override void Persist(Archive archive) =>
        throw new NotSupportedException("A holistic sum cannot be saved, because its predicate keeps state of its own.");
}
