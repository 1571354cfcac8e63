using System.Globalization;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>One condition of a <c>where</c>, ready to test events. An event that lacks the field fails it.</summary>
internal sealed class ConditionTest(Condition condition, Field tested, FieldSet fields)
{
    // Null for a range.
    private readonly KeyTable? _listed = condition.AnyOf.Count > 0 ? new(condition.AnyOf) : null;

    // As keys, whole numbers already have one spelling. A listed 9.5 must also match 9.50 and 9,5.
    private readonly double[] _listedFractions = [.. FractionsAmong(condition.AnyOf)];

    /// <summary>Tests the event being read. A field that is missing, or no number in a range, is counted as a fault.</summary>
    public bool Holds() => _listed is null ? IsInRange() : IsListed(_listed);

    private static IEnumerable<double> FractionsAmong(IEnumerable<string> texts)
    {
        foreach (var text in texts)
        {
            var isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number);
            if (isNumber && double.IsFinite(number) && !double.IsInteger(number))
                yield return number;
        }
    }

    private bool IsInRange() =>
        fields.TryNumber(tested, out var value) && value >= condition.AtLeast && value <= condition.AtMost;

    private bool IsListed(KeyTable listed)
    {
        var key = tested.Key;
        if (key.IsEmpty)
            return fields.Fault(tested, tested.Absence);
        if (listed.IndexOf(key) >= 0)
            return true;
        if (_listedFractions.Length == 0)
            return false;

        return tested.Number(out var number) == ValueStatus.Read && _listedFractions.Contains(number);
    }
}
