using System.Globalization;
using System.Text;
using RxPrivacy.Definitions.Fields;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Events;

/// <summary>
/// One condition of a <c>where</c>, ready to test events. An event that lacks the field fails it, unless that is what it asks.
/// </summary>
internal sealed class ConditionTest(Condition condition, Field tested, FieldSet fields)
{
    private readonly KeyTable _listed = new(condition.Values);

    // As keys, whole numbers already have one spelling. A listed 9.5 must also match 9.50 and 9,5.
    private readonly double[] _listedFractions = [.. FractionsAmong(condition.Values)];

    private readonly byte[] _prefix =
        condition.Kind == ConditionKind.StartsWith ? Encoding.UTF8.GetBytes(condition.Values[0]) : [];

    /// <summary>Tests the event being read. A field that is missing, or no number in a range, is counted as a fault.</summary>
    public bool Holds() => condition.Kind switch
    {
        ConditionKind.In or ConditionKind.NotIn => IsListed() == (condition.Kind == ConditionKind.In),
        ConditionKind.Range => IsInRange(),
        ConditionKind.StartsWith => HasPrefix(),
        _ => Exists() == (condition.Kind == ConditionKind.Exists),
    };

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

    // The text is taken as it is written, so that 2.0 starts with "2." though it is the key 2.
    private bool HasPrefix()
    {
        var text = KeyText.Composed(tested.Text);
        return text.IsEmpty ? fields.Fault(tested, tested.Absence) : text.StartsWith(_prefix);
    }

    // Null if there is no telling, which fails either test.
    private bool? Exists()
    {
        if (tested.IsNested || !tested.Key.IsEmpty)
            return true;

        return tested.Absence == RejectionCause.MissingField ? false : Unknown();
    }

    // Likewise.
    private bool? IsListed()
    {
        var key = tested.Key;
        if (key.IsEmpty)
            return Unknown();
        if (_listed.IndexOf(key) >= 0)
            return true;
        if (_listedFractions.Length == 0)
            return false;

        return tested.Number(out var number) == ValueStatus.Read && _listedFractions.Contains(number);
    }

    private bool? Unknown()
    {
        fields.Fault(tested, tested.Absence);
        return null;
    }
}
