namespace RxPrivacy.Specs;

/// <summary>
/// A metric's own limits for one user in one period, as they were stated. A cell is a group, or a histogram's key within one.
/// </summary>
/// <param name="MaxEvents">The events in all; the pipeline's cap unless given.</param>
/// <param name="MaxPerKey">The events in one cell.</param>
/// <param name="MaxKeys">The cells.</param>
/// <param name="MaxTotal">The sum of the clamped values' sizes, in the value's own unit.</param>
internal readonly record struct MetricCap(int? MaxEvents, int? MaxPerKey, int? MaxKeys, double? MaxTotal)
{
    public bool IsStated => this != default;

    /// <summary>Empty unless a limit is stated. Stored state holds this text, so its form never changes.</summary>
    public override string ToString() =>
        IsStated ? FormattableString.Invariant($"{MaxEvents} {MaxPerKey} {MaxKeys} {MaxTotal}") : "";
}
