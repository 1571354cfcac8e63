using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// One condition of a <c>where</c>, ready to test events. An event that lacks the field fails it, unless that is what it asks.
/// </summary>
internal sealed class ConditionTest
{
    private readonly Condition _condition;
    private readonly FieldSet _fields;
    private readonly Field _tested;
    private readonly ValueList _listed;
    private readonly byte[] _prefix;
    private readonly Remark _otherCase;
    private readonly ListWatch _lists;

    /// <param name="condition">The condition.</param>
    /// <param name="path">Its place in the pipeline file, such as <c>metrics[2].where[0]</c>.</param>
    /// <param name="fields">The pipeline's fields, to which the tested one is added.</param>
    public ConditionTest(Condition condition, string path, FieldSet fields)
    {
        _condition = condition;
        _fields = fields;
        _tested = fields.Named(condition.Field, $"{path}.field");
        _listed = new(condition.Values, _tested, path, fields.Rejections);
        _prefix = Encoding.UTF8.GetBytes(condition.Prefix);
        _otherCase = fields.Rejections.Remark(RemarkKind.OtherCase, _tested.Name, path);
        _lists = new(_tested, fields.Rejections);
    }

    /// <summary>Tests the event being read. A field that is missing, or no number in a range, is counted as a fault.</summary>
    public bool Holds() => _condition.Kind switch
    {
        ConditionKind.In or ConditionKind.NotIn => IsListed() == (_condition.Kind == ConditionKind.In),
        ConditionKind.Range => IsInRange(),
        ConditionKind.StartsWith => HasPrefix(),
        _ => Exists() == (_condition.Kind == ConditionKind.Exists),
    };

    private bool IsInRange() =>
        _fields.TryNumber(_tested, out var value) && value >= _condition.AtLeast && value <= _condition.AtMost;

    // The text is taken as it is written, so that 2.0 starts with "2." though it is the key 2.
    private bool HasPrefix()
    {
        var text = KeyText.Composed(_tested.Text);
        if (text.IsEmpty || _tested.IsNullMarker)
            return _fields.Fault(_tested, _tested.Absence);
        if (text.StartsWith(_prefix))
            return true;

        if (CaseMisses.StartsAlike(text, _prefix))
            _otherCase.Note();

        return Miss();
    }

    private bool Miss()
    {
        _lists.Watch();
        return false;
    }

    // Null if there is no telling, which fails either test.
    private bool? Exists()
    {
        if (_tested.IsNested || _tested.HasValue)
            return true;

        return _tested.Absence == RejectionCause.MissingField ? false : Unknown(_tested.Absence);
    }

    // Likewise. A marker such as NULL is a value only where it is listed.
    private bool? IsListed() => _listed.Find() switch
    {
        ValueList.Ambiguous => Unknown(RejectionCause.AmbiguousNumber),
        ValueList.Unlisted => _tested.HasValue ? Miss() : Unknown(_tested.Absence),
        _ => true,
    };

    private bool? Unknown(RejectionCause cause)
    {
        _fields.Fault(_tested, cause);
        return null;
    }
}
