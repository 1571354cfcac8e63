namespace RxPrivacy.Worker.Suggest;

/// <summary>What became of a gap. It comes from noised counts and the settings alone.</summary>
/// <param name="Gap">The setting.</param>
/// <param name="Value">Its value, or null if it is left out.</param>
/// <param name="Note">Why it is left out, or what to know about its value.</param>
internal sealed record Answer(Gap Gap, double? Value, string? Note = null)
{
    public override string ToString() => Value is { } value
        ? FormattableString.Invariant($"{Gap.Path} is {(decimal)value}. {Note}").TrimEnd()
        : $"{Gap.Path} is left out: {Note}";
}
