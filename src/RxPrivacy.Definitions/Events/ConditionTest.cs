using System.Globalization;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>One condition of a <c>where</c>, ready to test events. An event that lacks the field fails it.</summary>
internal sealed class ConditionTest(Condition condition, Field tested, FieldSet fields)
{
    private readonly KeyTable? _values = condition.AnyOf.Count > 0 ? new(condition.AnyOf) : null;

    // Whole numbers already have one spelling. 9.5 must also match 9.50 and 9,5.
    private readonly double[] _fractions =
    [
        .. condition.AnyOf
            .Select(text => double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number) ? number : 0)
            .Where(number => double.IsFinite(number) && !double.IsInteger(number)),
    ];

    public bool Holds()
    {
        if (_values is null)
            return fields.TryNumber(tested, out var value) && value >= condition.AtLeast && value <= condition.AtMost;

        var key = tested.Key;
        return key.IsEmpty
            ? fields.Fault(tested, tested.Absence)
            : _values.IndexOf(key) >= 0 || (_fractions.Length > 0 && tested.Number(out var number) == ValueStatus.Read && _fractions.Contains(number));
    }
}
