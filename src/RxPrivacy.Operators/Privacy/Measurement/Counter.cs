using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// Measures several parallel streams of integers, the lanes, one tick at a time.
/// <para>Guarantees: exact integers leave it only with noise, as a <see cref="NoisedRow"/>, or into saved state. When it
/// measures, and with what noise, depends on the number of steps alone, and on those at which it was restored.</para>
/// <para>The caller must: step it at every tick, with or without events, and never twice from the same saved state.</para>
/// </summary>
internal abstract class Counter(int lanes, Estimator estimator) : IPersistent
{
    /// <summary>How many ticks it has taken.</summary>
    public abstract long Steps { get; }

    /// <summary>What may be published, until the next step.</summary>
    public Estimate Estimate => new(estimator, lanes, Steps, Stretches);

    protected Estimator Estimator => estimator;

    protected virtual Stretches Stretches => Stretches.AllPlain;

    /// <summary>Takes the next tick's exact integers, and draws the noise that is due.</summary>
    public abstract void Step(ReadOnlySpan<Int128> tick);

    /// <summary>Hears, before its first step, whose place it takes. It takes over none of that one's numbers.</summary>
    public virtual void Succeed(Counter earlier)
    {
    }

    public abstract void Persist(Archive archive);
}
