using RxPrivacy.Specs;

namespace RxPrivacy.Releases;

/// <summary>
/// All that one metric publishes for one tick: group by group, window by window, and within each in the declared or sorted
/// order. It is immutable and holds noised values only.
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

    /// <summary>For <see cref="MetricSpec.AnyWindow"/>: a figure, by its index, over any number of latest ticks.</summary>
    public Func<int, int, Figure>? AnyWindow { get; init; }

    public Figure this[int index] => figure(index);

    /// <summary>Each group that has figures, with those alone.</summary>
    public IEnumerable<(PrivateGroup? Group, MetricRelease Figures)> ByGroup()
    {
        for (var first = 0; first < count;)
        {
            var group = figure(first).Group;
            var end = first + 1;
            while (end < count && figure(end).Group == group)
                end++;

            yield return (group, Part(first, end - first));
            first = end;
        }
    }

    private MetricRelease Part(int first, int length) => new(length, index => figure(first + index));
}
