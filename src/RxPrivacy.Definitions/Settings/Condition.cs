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
    public string Identity => AnyOf.Count > 0
        ? $"{Field} in {JsonSerializer.Serialize(AnyOf.Select(KeyText.Canonical).Distinct().Order(StringComparer.Ordinal))}"
        : FormattableString.Invariant($"{Field} from {AtLeast} to {AtMost}");

    public static Condition From(Setting condition)
    {
        var field = condition.Section(SettingNames.Condition)["field"].RequiredText("Name the field to test.");
        var (equals, anyOf, least, most) = (condition["equals"], condition["in"], condition["atLeast"].Number(), condition["atMost"].Number());
        condition.Require(
            new[] { equals.Exists, anyOf.Exists, least is not null || most is not null }.Count(given => given) == 1,
            "needs exactly one of \"equals\", \"in\", or a range of \"atLeast\" and \"atMost\".");
        condition["atLeast"].Require(!(least > most), "is above atMost, so no event could pass.");
        equals.Require(equals.IsScalar || !equals.Exists, "takes one value. For several, write \"in\".");
        return new(
            field,
            equals.Exists ? [ValueOf(equals)] : anyOf.List(ValueOf),
            least ?? double.NegativeInfinity,
            most ?? double.PositiveInfinity);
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
