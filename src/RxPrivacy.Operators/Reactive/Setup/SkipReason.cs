namespace RxPrivacy;

/// <summary>Why an event contributed nothing to an operator.</summary>
public enum SkipReason
{
    /// <summary>A selector or a predicate threw.</summary>
    SelectorThrew,

    /// <summary>Its value is NaN or infinite.</summary>
    NotFinite,

    /// <summary>Its key is null.</summary>
    MissingKey,

    /// <summary>Its key is not among the listed ones.</summary>
    UnlistedKey,

    /// <summary>Its key is longer than 1,024 characters.</summary>
    KeyTooLong,

    /// <summary>The pipeline has a cap, and the event has no user.</summary>
    MissingUser,

    /// <summary>Its user had reached one of the metric's limits.</summary>
    OverCap,

    /// <summary>Its tick's grace period was over, or the tick lies before the subscription.</summary>
    Late,

    /// <summary>Its time is outside the declared range, or too far in the future.</summary>
    OutOfRange,

    /// <summary>Its group is null.</summary>
    MissingGroup,

    /// <summary>Its group is not among the listed ones.</summary>
    UnlistedGroup,

    /// <summary>Its group is longer than 1,024 characters.</summary>
    GroupTooLong,
}
