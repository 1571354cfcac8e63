using System.Text.Json;
using RxPrivacy.Definitions.Rejections;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>One condition of a metric's <c>where</c>.</summary>
/// <param name="Field">The field tested.</param>
/// <param name="AnyOf">The values of <c>equals</c> or <c>in</c>; empty for a range.</param>
/// <param name="AtLeast">The range's lower end, which is included.</param>
/// <param name="AtMost">The range's upper end, which is included.</param>
internal sealed record Condition(string Field, IReadOnlyList<string> AnyOf, double AtLeast, double AtMost)
{
    /// <summary>The same text for conditions that differ only in spelling or order.</summary>
    public string Identity
    {
        get
        {
            if (AnyOf.Count == 0)
                return FormattableString.Invariant($"{Field} from {AtLeast} to {AtMost}");

            var values = AnyOf.Select(KeyText.Canonical).Distinct().Order(StringComparer.Ordinal);
            return $"{Field} in {JsonSerializer.Serialize(values)}";
        }
    }

    public static Condition From(Setting condition)
    {
        condition.RequireSection(SettingNames.Condition);
        var field = condition["field"].RequiredText("Name the field to test.");
        var equals = condition["equals"];
        var anyOf = condition["in"];
        var least = condition["atLeast"].Number();
        var most = condition["atMost"].Number();

        var isRange = least is not null || most is not null;
        bool[] forms = [equals.Exists, anyOf.Exists, isRange];
        if (forms.Count(isGiven => isGiven) != 1)
            throw condition.Error("needs exactly one of \"equals\", \"in\", or a range of \"atLeast\" and \"atMost\".");
        if (least > most)
            throw condition["atLeast"].Error("is above atMost, so no event could pass.");
        if (equals.Exists && !equals.IsScalar)
            throw equals.Error("takes one value. For several, write \"in\".");

        var values = equals.Exists ? [ValueOf(equals)] : anyOf.List(ValueOf);
        return new(field, values, least ?? double.NegativeInfinity, most ?? double.PositiveInfinity);
    }

    /// <summary>Refuses a listed value or key that has no canonical form, since no event could be matched with it.</summary>
    public static void RequireComparable(string text, string setting)
    {
        KeyText.Canonical(text, out var fault);
        if (fault is { } cause)
            throw new SettingException(setting, $"is {cause.Describe()}.");
    }

    private static string ValueOf(Setting value)
    {
        var text = value.RequiredText();
        RequireComparable(text, value.Path);
        return text;
    }
}
