namespace RxPrivacy.Definitions.Rejections;

/// <summary>The stated limits on one event. What is past one is passed over, and counted.</summary>
internal static class InputLimits
{
    /// <summary>The size of a record's value or key, or of a row in a file.</summary>
    public const int RecordBytes = 4 << 20;

    /// <summary>How deep objects and arrays may nest.</summary>
    public const int Depth = 64;

    /// <summary>
    /// The most combining marks in a row in an id or a key. Normalisation sorts each run in time that grows with its square.
    /// Unicode's own stream-safe format allows 30.
    /// </summary>
    public const int MarksInARow = 64;
}
