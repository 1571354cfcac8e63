using RxPrivacy.Guards;
using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Releases;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// Sums a predicate that may look at earlier events. The predicate runs when a tick closes, in order of time, and only
/// on events that passed the cap: one that it had seen past the cap could still change its later answers.
/// </summary>
internal sealed class HolisticMetric(MetricPlan plan, NoiseSource noise) : TalliedMetric(plan, noise)
{
    private readonly Dictionary<long, List<(long Time, Func<double> Value)>> _waiting = [];
    private long _count;

    public override void Add(long tick, long time, ItemId user, in Contribution offer)
    {
        if (offer.Payload is not Func<double> value)
            return;

        Limits.Enforce(++_count, Limits.Items, "events waiting for their tick");
        if (!_waiting.TryGetValue(tick, out var events))
            _waiting[tick] = events = [];

        events.Add((time, value));
    }

    public override MetricRelease Close(long tick)
    {
        if (_waiting.Remove(tick, out var events))
        {
            _count -= events.Count;
            foreach (var value in events.OrderBy(held => held.Time).Select(held => held.Value()).Where(double.IsFinite))
                Open[tick].Add(0, Plan.Grid.ToUnits(value));
        }

        return base.Close(tick);
    }

    public override void Persist(Archive archive) => throw new NotSupportedException("A holistic sum cannot be saved, because its predicate keeps state of its own.");
}
