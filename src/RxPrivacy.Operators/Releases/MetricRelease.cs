using RxPrivacy.Specs;

namespace RxPrivacy.Releases;

/// <summary>
/// All that one metric publishes for one tick: window by window, and within each in the declared or sorted order.
/// It is immutable and holds noised values only.
/// </summary>
internal sealed class MetricRelease(int count, Func<int, Figure> figure)
{
    public MetricRelease(IReadOnlyList<Figure> figures)
        : this(figures.Count, index => figures[index])
    {
    }

    /// <summary>What a metric publishes before its first tick.</summary>
    public static MetricRelease Empty { get; } = new([]);

    public int Count => count;

    /// <summary>For <see cref="MetricSpec.AnyWindow"/>: the sum over any number of latest ticks, as of this one.</summary>
    public Func<int, Figure>? AnyWindow { get; init; }

    public Figure this[int index] => figure(index);
}
