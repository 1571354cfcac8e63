namespace RxPrivacy.Definitions.Rejections;

/// <summary>How often one cause has struck.</summary>
/// <param name="Cause">The cause.</param>
/// <param name="Field">The field, for a cause that leaves the rest of the event usable.</param>
/// <param name="Count">The number of events.</param>
/// <param name="File">The file of the first, if it came from one.</param>
/// <param name="Line">Its line.</param>
internal readonly record struct Rejection(RejectionCause Cause, string? Field, long Count, string? File, long Line)
{
    /// <summary>The cause in a few words, with the field if there is one.</summary>
    public string Meaning => Field is null ? Cause.Describe() : $"{Field} is {Cause.Describe()}";
}
