namespace RxPrivacy.Releases;

/// <summary>One published number.</summary>
/// <param name="Value">The estimate; NaN, like the three that follow, when there is too little data.</param>
/// <param name="StdDev">The standard deviation of its noise.</param>
/// <param name="Low">The interval's lower end.</param>
/// <param name="High">The interval's upper end.</param>
internal readonly record struct Figure(double Value, double StdDev, double Low, double High)
{
    public static Figure TooLittleData { get; } = new(double.NaN, double.NaN, double.NaN, double.NaN);

    /// <summary>Its group, if the metric has any.</summary>
    public PrivateGroup? Group { get; init; }

    /// <summary>Which of the decay's windows this is; 0 when there is only one.</summary>
    public int View { get; init; }

    /// <summary>The place of a listed key, or of a quantile's rank; otherwise 0.</summary>
    public int Index { get; init; }

    /// <summary>The text of a privately selected key.</summary>
    public string? Key { get; init; }

    public bool HasValue => !double.IsNaN(Value);
}
