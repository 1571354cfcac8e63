using RxPrivacy.Decays;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>
/// The border of the privacy core. A counter hands an estimator noised rows, and the estimator makes decayed sums of them.
/// <para>Guarantees: data comes in as a <see cref="NoisedRow"/>, or as what the estimator saved itself. So whatever an
/// estimator does is post-processing.</para>
/// <para>The caller must: confine the archive that it hands over to sections that hold no exact data.</para>
/// </summary>
internal abstract class Estimator : IPersistent
{
    /// <summary>
    /// Takes the newest measurement of a level. A kernel has level 0 alone. The exponential counter keeps the newest ones
    /// itself, and hands them over again at each save and load.
    /// </summary>
    public abstract void Take(int level, NoisedRow row);

    /// <summary>Where noise is drawn ahead: takes the residuals of a block that opens.</summary>
    public virtual void TakeResiduals(int level, NoisedRow row) => throw new NotSupportedException();

    /// <summary>Where noise is drawn ahead: hears that the next steps go to the other tree.</summary>
    public virtual void Follow(Stretches stretches) => throw new NotSupportedException();

    /// <summary>Adds each lane's decayed sum after some steps to <paramref name="into"/>.</summary>
    public abstract void Read(long steps, Weights view, Span<double> into);

    /// <summary><see cref="Read"/> as of now, for later and from any thread. Only estimators of windows have it.</summary>
    public virtual Action<Weights, Span<double>> Snapshot() => throw new NotSupportedException();

    /// <summary>Begins the estimator of the next band. Only an estimator of bands has any.</summary>
    public virtual Estimator BeginBand() => throw new NotSupportedException();

    /// <summary>Saves or loads what it keeps of its own. Only the counters of a tree and of a kernel call it.</summary>
    public virtual void Persist(Archive archive)
    {
    }
}

/// <summary>A counter's estimator after some steps: noised values and public facts, with no way back to the counter.</summary>
internal readonly struct Estimate(Estimator estimator, int lanes, long steps, Stretches stretches)
{
    public int Lanes => lanes;

    public long Steps => steps;

    public Stretches Stretches => stretches;

    /// <summary>Adds each lane's decayed sum to <paramref name="into"/>.</summary>
    public void Read(Weights view, Span<double> into) => estimator.Read(steps, view, into);

    /// <inheritdoc cref="Estimator.Snapshot"/>
    public Action<Weights, Span<double>> Snapshot() => estimator.Snapshot();
}
