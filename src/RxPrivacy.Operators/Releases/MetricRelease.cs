using RxPrivacy.Specs;

namespace RxPrivacy.Releases;

/// <summary>One published number.</summary>
/// <param name="Value">The estimate; NaN, like the three that follow, when there is too little data.</param>
/// <param name="StdDev">The standard deviation of its noise.</param>
/// <param name="Low">The interval's lower end.</param>
/// <param name="High">The interval's upper end.</param>
internal readonly record struct Figure(double Value, double StdDev, double Low, double High)
{
    public static Figure TooLittleData { get; } = new(double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>Which of the decay's windows this is; 0 when there is only one.</summary>
    public int View { get; init; }

    /// <summary>The place of a listed key, or of a quantile's rank; otherwise 0.</summary>
    public int Index { get; init; }

    /// <summary>The text of a privately selected key.</summary>
    public string? Key { get; init; }

    public bool HasValue => !double.IsNaN(Value);
}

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
