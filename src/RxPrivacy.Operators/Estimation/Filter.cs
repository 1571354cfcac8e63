using RxPrivacy.Decays;
using RxPrivacy.Privacy.Measurement;
using RxPrivacy.State;

namespace RxPrivacy.Estimation;

/// <summary>
/// Keeps Σ g(age) · (estimate of that tick), for each lane. An estimate arrives in parts: level 0 brings a new tick,
/// and a higher level brings an amount to spread evenly over the block of ticks that has just ended.
/// </summary>
internal abstract class Filter : IPersistent
{
    /// <summary>Where the blocks of the higher levels lie: in the plain stretches, from the start of each.</summary>
    public Stretches Stretches { get; set; } = Stretches.AllPlain;

    /// <summary>A filter for one decay, or for windows of any length up to the longest given.</summary>
    /// <param name="views">What will be read.</param>
    /// <param name="spans">The ticks in a block of each level, rising from 1.</param>
    /// <param name="lanes">How many streams are kept side by side.</param>
    public static Filter For(IReadOnlyList<Weights> views, long[] spans, int lanes) => views[0] switch
    {
        WindowWeights => new WindowFilter(views.Max(view => view.Reach), spans, lanes),
        TotalWeights => new ExponentialFilter([(Rate: 0, Weight: 1)], spans, lanes),
        ExponentialWeights exponential => new ExponentialFilter([(exponential.Rate, Weight: 1)], spans, lanes),
        PolynomialWeights polynomial => new ExponentialFilter(polynomial.AsExponentials(), spans, lanes),
        _ => new TableFilter(views[0].Reach, spans, lanes),
    };

    /// <summary>About how many numbers each lane of such a filter comes to hold.</summary>
    public static long Remembered(IReadOnlyList<Weights> views) => views[0] switch
    {
        WindowWeights or TableWeights => views.Max(view => view.Reach),
        PolynomialWeights polynomial => polynomial.AsExponentials().Length,
        _ => 1,
    };

    /// <summary>Takes the next block of a level: one amount for each lane.</summary>
    public abstract void Add(int level, ReadOnlySpan<double> amounts);

    /// <summary>Adds the decayed sums to <paramref name="into"/>.</summary>
    public abstract void Read(Weights view, Span<double> into);

    /// <summary>The filter as it is now, for reading from any thread. Only windows have one.</summary>
    public virtual Filter Snapshot() => throw new NotSupportedException();

    public abstract void Persist(Archive archive);
}
