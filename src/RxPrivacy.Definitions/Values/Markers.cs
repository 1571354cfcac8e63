namespace RxPrivacy.Definitions.Values;

/// <summary>
/// The words that programs write where they have no value, or no id. Each test takes text without spaces around.
/// </summary>
internal static class Markers
{
    // From databases, data frames, spreadsheets and JavaScript.
    private static readonly string[] NullWords =
        [.. WordSet.InEachCase("null", "(null)", "<null>"), @"\N", "NaN", "nan", "NaT", "<NA>", "#N/A", "undefined"];

    // These could be a category, such as Namibia or an unknown country. They are no one person, though.
    private static readonly string[] PlaceholderWords =
    [
        .. WordSet.InEachCase("none", "nil", "n/a", "undefined", "unknown", "anonymous", "guest", "(none)", "(not set)"),
        "NA", "-", "<nil>", "[object Object]",
    ];

    private static readonly WordSet Nulls = new(NullWords);

    // Stored caps depend on this set. A word may be added only under a new IdForm.
    private static readonly WordSet Placeholders = new([.. NullWords, .. PlaceholderWords]);

    /// <summary>Whether a cell of a format that has no null of its own stands for one.</summary>
    public static bool IsNull(ReadOnlySpan<byte> text) => !EndsInDigit(text) && Nulls.Contains(text);

    /// <summary>Whether an id stands for nobody.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<byte> id) => !EndsInDigit(id) && Placeholders.Contains(id);

    // Most ids do, and no marker does.
    private static bool EndsInDigit(ReadOnlySpan<byte> text) => text is [.., >= (byte)'0' and <= (byte)'9'];
}
