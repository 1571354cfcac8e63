using RxPrivacy.Decays;
using RxPrivacy.Estimation;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Privacy.Measurement;

/// <summary>Private decayed sums of several parallel streams of integers, the lanes. Every lane takes every step.</summary>
internal abstract class Counter : IPersistent
{
    /// <summary>How many ticks it has taken.</summary>
    public abstract long Steps { get; }

    /// <summary>Takes the next tick's exact integers, and draws the noise that is due.</summary>
    public abstract void Step(ReadOnlySpan<Int128> tick);

    /// <summary>Adds each lane's estimate to <paramref name="into"/>. It reads noised values only.</summary>
    public abstract void Read(Weights view, Span<double> into);

    /// <summary><see cref="Read"/> as of now, for later and from any thread. Only counters of windows have it.</summary>
    public virtual Action<Weights, Span<double>> Snapshot() => throw new NotSupportedException();

    public abstract void Persist(Archive archive);
}

/// <summary>A way to measure a decay within an allowance. It is made from public facts alone, and is immutable.</summary>
internal abstract class CounterPlan
{
    public abstract string Method { get; }

    /// <summary>The levels, when the mechanism is one tree.</summary>
    public virtual IReadOnlyList<TreeLevel> Levels => [];

    /// <summary>About how many numbers each lane comes to hold.</summary>
    public abstract long Remembered { get; }

    /// <summary>After how many ticks the error repeats itself.</summary>
    protected abstract long Period { get; }

    public abstract Counter Start(int lanes, NoiseSource noise);

    /// <summary>The error of each lane's estimate after some steps.</summary>
    public abstract NoiseSum ErrorAt(long steps, Weights view);

    /// <summary>The error as a mean over time: over the horizon if there is one, and otherwise long after the start.</summary>
    public virtual NoiseSum MeanError(Weights view)
    {
        var steps = SampleSteps(view);
        var sum = default(NoiseSum);
        foreach (var error in SampleErrors(steps, view))
            sum += error;

        return sum.Repeated(1.0 / steps.Length);
    }

    /// <summary>The errors that <see cref="MeanError"/> averages, one for each number of steps.</summary>
    protected virtual IEnumerable<NoiseSum> SampleErrors(long[] steps, Weights view) => steps.Select(step => ErrorAt(step, view));

    private long[] SampleSteps(Weights view)
    {
        var (first, period) = view.Horizon > 0 ? (1, view.Horizon) : (1L << 50, Period);
        var samples = Math.Min(period, 1024);

        // An odd stride near the golden ratio spreads the samples evenly over both the high and the low digits.
        var stride = period == samples ? 1 : (long)(period * 0.6180339887) | 1;
        while (System.Numerics.BigInteger.GreatestCommonDivisor(stride, period) > 1)
            stride += 2;

        var steps = new long[samples];
        for (var i = 0; i < samples; i++)
            steps[i] = first + (i * stride % period);

        return steps;
    }
}
