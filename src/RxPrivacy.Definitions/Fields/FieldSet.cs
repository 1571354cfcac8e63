using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Fields;

/// <summary>The fields that a pipeline names, each once, and the account of their faults.</summary>
internal sealed class FieldSet(RejectionCounts rejections)
{
    private Field[] _fields = [];

    public IReadOnlyList<Field> All => _fields;

    public RejectionCounts Rejections => rejections;

    /// <summary>
    /// The last field whose value had two readings, or needed ICU to be read. It is counted like any other fault; this is
    /// for a caller that would rather refuse its whole input.
    /// </summary>
    public (Field Field, RejectionCause Cause)? Ambiguity { get; set; }

    /// <summary>Finds or adds the field that a setting names.</summary>
    public Field Named(string name, string setting)
    {
        if (Array.Find(_fields, field => FieldPath.Dotted(field.Name) == FieldPath.Dotted(name)) is { } known)
            return known;

        _fields = [.. _fields, new(name, setting)];
        return _fields[^1];
    }

    /// <summary>Tells every field how the values that follow are written.</summary>
    /// <param name="format">What their format implies.</param>
    /// <param name="stated">The style that <c>input.decimalMark</c> sets, if any.</param>
    public void UseFormat(ValueFormat format, NumberStyle? stated)
    {
        foreach (var field in _fields)
        {
            field.Style = stated ?? format.Style;
            field.IsUntyped = format.IsUntyped;
            field.Marks = stated is null ? new(field.Name, format.Style, rejections, OnConflict) : null;

            void OnConflict() => Ambiguity = (field, RejectionCause.MixedMarks);
        }
    }

    /// <summary>Makes every field missing, before the next event is read.</summary>
    public void Clear()
    {
        foreach (var field in _fields)
            field.Clear();
    }

    /// <summary>Reads a field as a number, or counts its fault and returns false.</summary>
    public bool TryNumber(Field field, out double number) => field.Number(out number) switch
    {
        ValueStatus.Read => true,
        ValueStatus.Missing => Fault(field, field.Absence),
        ValueStatus.Ambiguous => Fault(field, RejectionCause.AmbiguousNumber),
        _ => Fault(field, field.IsNullMarker ? RejectionCause.MissingField : RejectionCause.InvalidNumber),
    };

    /// <summary>
    /// Notes the <see cref="Ambiguity"/> of a field that its event cannot do without, and returns the event's fault.
    /// </summary>
    public RejectionCause Doubt(Field field, RejectionCause ofField, RejectionCause ofEvent)
    {
        Ambiguity = (field, ofField);
        return ofEvent;
    }

    /// <summary>Counts a field's fault, and returns false.</summary>
    public bool Fault(Field field, RejectionCause cause)
    {
        if (cause is RejectionCause.AmbiguousNumber or RejectionCause.CannotNormalize)
            Ambiguity = (field, cause);
        if (field.IsFirstReport(cause))
            rejections.Add(cause, field.Name);

        return false;
    }
}
