namespace RxPrivacy.Definitions.Values;

/// <summary>What a file's format says of the values in it.</summary>
/// <param name="Style">How to read 1,234 or 1.234 when it comes as text.</param>
/// <param name="IsUntyped">Whether all values are text, as in a table, which has no numbers and no null of its own.</param>
internal readonly record struct ValueFormat(NumberStyle Style, bool IsUntyped)
{
    /// <summary>Whether its standard has times in UTC, as that of an extended log does.</summary>
    public bool IsUtc { get; init; }

    /// <summary>That of JSON, of Parquet and of a topic's records.</summary>
    public static ValueFormat Typed => new(NumberStyle.Json, IsUntyped: false);
}
