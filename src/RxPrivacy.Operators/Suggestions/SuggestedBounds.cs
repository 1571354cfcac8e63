namespace RxPrivacy;

/// <summary>What <see cref="PrivateBounds"/> found. All but <see cref="Skipped"/> may be published.</summary>
public sealed class SuggestedBounds
{
    internal SuggestedBounds(int? maxEvents, IReadOnlyList<(double Min, double Max)?> values, long skipped)
    {
        MaxEvents = maxEvents;
        Values = values;
        Skipped = skipped;
    }

    /// <summary>A cap that about 95% of the users stay within. Null if they are too few, or if no user was named.</summary>
    public int? MaxEvents { get; }

    /// <summary>
    /// For each value, in order: about its 5th and 95th percentiles, rounded outward. Null if the data are too thin, if nearly
    /// all values are 0, or if a bound would be larger in size than 7 × 10¹⁴. A sum can widen them to 0 at no cost in noise.
    /// </summary>
    public IReadOnlyList<(double Min, double Max)?> Values { get; }

    /// <summary>The events that lacked their user or a finite value. This count is exact: do not publish it.</summary>
    public long Skipped { get; }
}
