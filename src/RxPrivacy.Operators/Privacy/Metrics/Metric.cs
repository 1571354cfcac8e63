using RxPrivacy.Planning;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.Readouts;
using RxPrivacy.Releases;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>A running metric: it turns events into exact integers per tick, within its plan's sensitivity, and has them measured.</summary>
internal abstract class Metric : IPersistent
{
    /// <summary>Takes an event that has passed the cap, for any tick that is not yet closed.</summary>
    public abstract void Add(long tick, long time, ItemId user, in Contribution offer);

    /// <summary>Closes the next tick, with or without events.</summary>
    public abstract MetricRelease Close(long tick);

    public abstract void Persist(Archive archive);
}

/// <summary>A metric with a fixed number of lanes, measured by one counter.</summary>
internal abstract class TalliedMetric(MetricPlan plan, NoiseSource noise) : Metric
{
    private readonly Counter _counter = plan.Counter.Start(plan.Lanes, noise);
    private readonly Int128[] _row = new Int128[plan.Lanes];

    protected MetricPlan Plan { get; } = plan;

    protected OpenTicks<Tally> Open { get; } = Tally.ByTick(plan.Lanes);

    public override MetricRelease Close(long tick)
    {
        Array.Clear(_row);
        Open.Take(tick)?.CopyTo(_row);
        _counter.Step(_row);
        return Readout.Of(Plan, _counter);
    }

    public override void Persist(Archive archive) => archive.Each([Open, _counter]);
}
