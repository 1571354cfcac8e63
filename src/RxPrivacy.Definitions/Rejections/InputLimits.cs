namespace RxPrivacy.Definitions.Rejections;

/// <summary>The stated limits on one event. An event past one is a bad event.</summary>
internal static class InputLimits
{
    /// <summary>The size of a record's value or key, or of a row in a file.</summary>
    public const int RecordBytes = 4 << 20;

    /// <summary>How deep objects and arrays may nest.</summary>
    public const int Depth = 64;
}
