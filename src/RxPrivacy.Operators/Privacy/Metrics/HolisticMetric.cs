using RxPrivacy.Guards;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Cells;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Sums a predicate that may look at earlier events.
/// <para>Guarantees: each term is within the grid's bounds, or 0. The predicate runs when a tick closes, in order of time, and
/// only on events that passed the cap: one that it had seen past the cap could still change its later answers. It has no say in
/// an event's cell, or in which cells are selected.</para>
/// <para>The caller must: have it measured with the sensitivity of <see cref="Sensitivities.OfHolistic"/>. How many terms one
/// event can change is the user's claim, which nothing can check.</para>
/// </summary>
internal sealed class HolisticMetric(CellSpace space, CellSums sums, ValueGrid grid) : Metric(space, sums)
{
    private readonly Dictionary<long, List<(long Time, Cell Cell, Func<double> Evaluate)>> _waiting = [];
    private long _waitingCount;

    public override void Close(long tick)
    {
        if (_waiting.Remove(tick, out var events))
        {
            _waitingCount -= events.Count;
            foreach (var waiting in events.OrderBy(waiting => waiting.Time))
            {
                var value = waiting.Evaluate();
                if (double.IsFinite(value))
                    Sums.Add(tick, waiting.Cell, lane: 0, grid.ToUnits(value));
            }
        }

        base.Close(tick);
    }

    public override void Persist(Archive archive) =>
        throw new NotSupportedException("A holistic sum cannot be saved, because its predicate keeps state of its own.");

    protected override void Take(long tick, long time, Cell cell, in Contribution offer)
    {
        if (offer.Payload is not HolisticTerm term)
            return;

        _waitingCount++;
        Limits.Enforce(_waitingCount, Limits.Items, "events waiting for their tick");
        if (!_waiting.TryGetValue(tick, out var events))
            _waiting[tick] = events = [];

        events.Add((time, cell, term.Evaluate));
    }
}
