namespace RxPrivacy.Definitions.Values;

/// <summary>How the reading of one value ended.</summary>
internal enum ValueStatus : byte
{
    Read,
    Missing,
    Malformed,

    /// <summary>It has two readings, and only a setting can choose between them.</summary>
    Ambiguous,
}
