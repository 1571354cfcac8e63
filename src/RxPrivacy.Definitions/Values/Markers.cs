namespace RxPrivacy.Definitions.Values;

/// <summary>
/// The words that programs write where they have no value, or no id. Each test takes text without spaces around.
/// </summary>
internal static class Markers
{
    // A shorter run of zeros may be the id 0, padded.
    private const int ShortestZeroId = 15;

    // From databases, data frames, spreadsheets and JavaScript.
    private static readonly string[] NullWords =
    [
        .. WordSet.InEachCase("null", "(null)", "<null>", "[null]"), @"\N", "NaN", "nan", "NaT", "<NA>", "undefined",
        "#N/A", "#NV", "#N/D", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#DIV/0!", "#ERROR!",
    ];

    // These could be a category, such as Namibia or an unknown country. They are no one person, though.
    private static readonly string[] PlaceholderWords =
    [
        .. WordSet.InEachCase("none", "nil", "n/a", "undefined", "unknown", "anonymous", "guest", "(none)", "(not set)"),
        .. WordSet.InEachCase("not set", "(blank)", "(empty)", "(unknown)", "<unknown>", "(anonymous)", "<anonymous>", "<none>"),
        .. WordSet.InEachCase("redacted", "[redacted]", "<redacted>", "[deleted]", "anonymousUser", "unauthenticated"),
        "NA", "-", "--", "<nil>", "[object Object]", "false", "\"\"", "''", "[Filtered]", "[FILTERED]",
        "HIDDEN_DUE_TO_SECURITY_REASONS",
    ];

    private static readonly WordSet Nulls = new(NullWords);

    // Stored caps depend on this set. A word may be added only under a new IdForm.
    private static readonly WordSet Placeholders = new([.. NullWords, .. PlaceholderWords]);

    /// <summary>Whether a cell of a format that has no null of its own stands for one.</summary>
    public static bool IsNull(ReadOnlySpan<byte> text) => !EndsInDigit(text) && Nulls.Contains(text);

    /// <summary>Whether an id stands for nobody.</summary>
    public static bool IsPlaceholder(ReadOnlySpan<byte> id) => EndsInDigit(id) ? IsZeros(id) : Placeholders.Contains(id);

    // An unset ObjectId, trace id or IMEI.
    private static bool IsZeros(ReadOnlySpan<byte> id) => id.Length >= ShortestZeroId && !id.ContainsAnyExcept((byte)'0');

    // Most ids do, and no word does.
    private static bool EndsInDigit(ReadOnlySpan<byte> text) => text is [.., >= (byte)'0' and <= (byte)'9'];
}
