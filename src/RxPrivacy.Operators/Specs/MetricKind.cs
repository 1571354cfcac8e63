namespace RxPrivacy.Specs;

/// <summary>The statistic that a metric publishes.</summary>
internal enum MetricKind
{
    Count,
    Sum,
    Histogram,

    /// <summary>Distinct items, ever or in each window.</summary>
    Distinct,

    /// <summary>Items counted at their first appearance, under any decay.</summary>
    FirstSeen,
    Mean,
    Variance,
    Quantiles,

    /// <summary>A sum of a predicate that may look at earlier events.</summary>
    Holistic,
}
