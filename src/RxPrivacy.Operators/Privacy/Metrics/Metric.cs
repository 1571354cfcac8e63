using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Metrics;

/// <summary>
/// A running metric: it turns events into exact integers for each tick, and has them measured.
/// <para>Guarantees: whatever an event offers, it moves those integers by no more than the sensitivity that
/// <see cref="MetricTerms"/> states for its kind.</para>
/// <para>The caller must: apply the cap first, give each event once, and close every tick, in order.</para>
/// </summary>
internal abstract class Metric : IPersistent
{
    /// <summary>Takes an event that has passed the cap, for any tick that is not yet closed.</summary>
    public abstract void Add(long tick, long time, ItemId user, in Contribution offer);

    /// <summary>Closes the next tick, with or without events.</summary>
    public abstract Measured Close(long tick);

    /// <summary>What the last close handed out, also after a restore. It draws no noise. Only tallied metrics can.</summary>
    public virtual Measured Recall() => throw new NotSupportedException();

    public abstract void Persist(Archive archive);
}

/// <summary>A metric with a fixed number of lanes, measured by one counter.</summary>
internal abstract class TalliedMetric(Counter counter, int lanes) : Metric
{
    private readonly Int128[] _row = new Int128[lanes];

    /// <summary>The exact sum in each lane, for each open tick.</summary>
    protected OpenTicks<Tally> Open { get; } = Tally.ByTick(lanes);

    public override Measured Close(long tick)
    {
        Array.Clear(_row);
        Open.Take(tick)?.CopyTo(_row);
        counter.Step(_row);
        return Recall();
    }

    public override Measured Recall() => new Measured.Sums(counter.Estimate);

    public override void Persist(Archive archive) => archive.Each([Open, counter]);
}
