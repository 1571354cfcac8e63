using System.Text.Json;
using RxPrivacy.Guards;

namespace RxPrivacy.Definitions.Rejections;

/// <summary>Why an event, or one of its fields, contributed nothing.</summary>
internal enum RejectionCause
{
    // The whole event is passed over. RejectsEvent tells the two groups apart by their order.
    Tombstone,
    TooLarge,
    TooDeep,
    InvalidUtf8,
    InvalidJson,
    NotAnObject,
    SeveralEvents,
    NoList,
    NoRegistry,
    UnknownSchema,
    InvalidAvro,
    InvalidProtobuf,
    NotOfType,
    ExtraFields,
    NotALogLine,
    MissingTime,
    InvalidTime,
    AmbiguousTime,
    ShortClock,
    DayFraction,
    BeforeStart,
    AfterEnd,
    Late,
    TooFarAhead,
    MissingUser,
    PlaceholderUser,
    NestedUser,
    TooManyMarksInUser,
    CannotNormalizeEvent,

    // From here on the event still counts for the metrics that do not need the field.
    MissingField,
    Placeholder,
    IsList,
    IsObject,
    BrokenText,
    InvalidNumber,
    AmbiguousNumber,
    MixedMarks,
    KeyTooLong,
    UnlistedKey,
    UnlistedGroup,
    TooManyMarks,
    CannotNormalize,
    LambdaThrew,
}

internal static class RejectionCauseExtensions
{
    /// <summary>What to do about <see cref="RejectionCause.CannotNormalize"/>.</summary>
    public const string IcuRemedy =
        "install ICU and turn off globalization-invariant mode (DOTNET_SYSTEM_GLOBALIZATION_INVARIANT)";

    /// <summary>Whether the whole event is passed over, and not only by the metrics that need one field.</summary>
    public static bool RejectsEvent(this RejectionCause cause) => cause < RejectionCause.MissingField;

    /// <summary>A name for counters and logs, such as <c>invalid_json</c>.</summary>
    public static string Label(this RejectionCause cause) => JsonNamingPolicy.SnakeCaseLower.ConvertName(cause.ToString());

    /// <summary>The cause in a few words, with the setting to look at where there is one.</summary>
    public static string Describe(this RejectionCause cause) => cause switch
    {
        RejectionCause.Tombstone => "no value (a tombstone)",
        RejectionCause.TooLarge => $"larger than {InputLimits.RecordBytes >> 20} MiB",
        RejectionCause.TooDeep => $"nested deeper than {InputLimits.Depth} levels",
        RejectionCause.InvalidUtf8 => "not valid UTF-8",
        RejectionCause.InvalidJson => "not valid JSON",
        RejectionCause.NotAnObject => "not an object with named fields",
        RejectionCause.SeveralEvents =>
            "several events in one record (set input.records to the path of their list, or to \"$\" if they fill the record)",
        RejectionCause.NoList => "no list of events at the path of input.records",
        RejectionCause.NoRegistry => "binary data behind a schema prefix (for Avro or Protobuf, set kafka.schemaRegistry)",
        RejectionCause.UnknownSchema => "a schema that the registry lacks, or that cannot be parsed",
        RejectionCause.InvalidAvro => "Avro that does not fit its schema",
        RejectionCause.InvalidProtobuf => "Protobuf that does not fit its schema",
        RejectionCause.NotOfType => "not readable as the type of the pipeline's events",
        RejectionCause.ExtraFields => "more fields than the header has (is a separator in a value not quoted?)",
        RejectionCause.NotALogLine => "not a line of a web server's log",
        RejectionCause.MissingTime => "no time (see input.time)",
        RejectionCause.InvalidTime => "a time that cannot be read (see input.time and input.timeFormat)",
        RejectionCause.AmbiguousTime =>
            "a date whose day and month could be swapped (set input.timeFormat, such as dd/MM/yyyy or MM/dd/yyyy)",
        RejectionCause.ShortClock =>
            "a time of day that may have lost its leading zeros (set input.timeFormat, such as yyyy-MM-dd HHmm)",
        RejectionCause.DayFraction => "a time of day written as a fraction of a day (set input.timeFormat to excelDays)",
        RejectionCause.BeforeStart => "a time before start",
        RejectionCause.AfterEnd => "a time at or after end",
        RejectionCause.Late => "arrived after its tick had closed (see grace)",
        RejectionCause.TooFarAhead => "a time too far in the future",
        RejectionCause.MissingUser => "no user (see user.field)",
        RejectionCause.PlaceholderUser => $"a user's id that is {RejectionCause.Placeholder.Describe()} (see user.field)",
        RejectionCause.NestedUser => "a user's id that is a list or an object (name a value inside it in user.field)",
        RejectionCause.TooManyMarksInUser => $"a user's id that is {RejectionCause.TooManyMarks.Describe()}",
        RejectionCause.CannotNormalizeEvent =>
            $"a user's id or a field's name that is {RejectionCause.CannotNormalize.Describe()}",
        RejectionCause.MissingField => "missing or empty",
        RejectionCause.Placeholder => "a marker that stands for nobody",
        RejectionCause.IsList => "a list, and not one value (name one item, with [0] after the field's name)",
        RejectionCause.IsObject => "an object, and not one value (name a field inside it, after a dot)",
        RejectionCause.BrokenText => "inside text whose JSON is malformed or cut short",
        RejectionCause.InvalidNumber => "not a finite number",
        RejectionCause.AmbiguousNumber => "a number with two readings (set input.decimalMark)",
        RejectionCause.MixedMarks =>
            "written like 1,234 or 1.234 in one event, and in another with the other decimal mark (set input.decimalMark)",
        RejectionCause.KeyTooLong => $"a key longer than {Limits.KeyLength} characters",
        RejectionCause.UnlistedKey => "not among a histogram's \"keys\" (case matters)",
        RejectionCause.UnlistedGroup => "not among a metric's \"groups\" (case matters)",
        RejectionCause.TooManyMarks => $"text with more than {InputLimits.MarksInARow} combining marks in a row",
        RejectionCause.CannotNormalize => $"text whose Unicode spellings cannot be matched here ({IcuRemedy})",
        RejectionCause.LambdaThrew => "throwing an exception",
        _ => throw new ArgumentOutOfRangeException(nameof(cause)),
    };
}
