using System.Text.Json;
using RxPrivacy.Definitions.Values;

namespace RxPrivacy.Definitions.Settings;

/// <summary>What a condition asks of its field.</summary>
internal enum ConditionKind
{
    In,
    NotIn,
    StartsWith,
    Range,
    Exists,
    IsAbsent,
}

/// <summary>One condition of a metric's <c>where</c>.</summary>
/// <param name="Field">The field tested.</param>
/// <param name="Kind">The test.</param>
internal sealed record Condition(string Field, ConditionKind Kind)
{
    /// <summary>The values that the field must or must not have.</summary>
    public IReadOnlyList<ListedValue> Values { get; init; } = [];

    /// <summary>The text that it must start with.</summary>
    public string Prefix { get; init; } = "";

    /// <summary>A range's lower end, which is included.</summary>
    public double AtLeast { get; init; } = double.NegativeInfinity;

    /// <summary>A range's upper end, which is included.</summary>
    public double AtMost { get; init; } = double.PositiveInfinity;

    /// <summary>The same text for conditions that differ only in spelling or order. Stored state holds it.</summary>
    public string Identity => Kind switch
    {
        ConditionKind.In => $"{Field} in {CanonicalValues}",
        ConditionKind.NotIn => $"{Field} not in {CanonicalValues}",
        ConditionKind.StartsWith => $"{Field} starts with {JsonSerializer.Serialize(Prefix)}",
        ConditionKind.Range => FormattableString.Invariant($"{Field} from {AtLeast} to {AtMost}"),
        ConditionKind.Exists => $"{Field} exists",
        _ => $"{Field} is absent",
    };

    private string CanonicalValues =>
        JsonSerializer.Serialize(Values.Select(value => KeyText.Canonical(value.Text)).Distinct().Order(StringComparer.Ordinal));

    public static Condition From(Setting condition)
    {
        condition.RequireSection(SettingNames.Condition);
        var field = condition["field"].RequiredText("Name the field to test.");
        var tests = SettingNames.Condition.Where(name => name != "field" && condition[name].Exists);
        return tests.ToArray() switch
        {
            ["equals"] => new(field, ConditionKind.In) { Values = OneValue(condition["equals"], "For several, write \"in\".") },
            ["in"] => new(field, ConditionKind.In) { Values = condition["in"].List(ListedValue.From) },
            ["notEquals"] =>
                new(field, ConditionKind.NotIn) { Values = OneValue(condition["notEquals"], "For several, write \"notIn\".") },
            ["notIn"] => new(field, ConditionKind.NotIn) { Values = condition["notIn"].List(ListedValue.From) },
            ["startsWith"] => new(field, ConditionKind.StartsWith) { Prefix = PrefixOf(condition["startsWith"]) },
            ["exists"] => new(field, condition["exists"].Flag() == true ? ConditionKind.Exists : ConditionKind.IsAbsent),
            ["atLeast"] or ["atMost"] or ["atLeast", "atMost"] => RangeOf(field, condition),
            _ => throw condition.Error(
                "needs exactly one of \"equals\", \"in\", \"notEquals\", \"notIn\", \"startsWith\", \"exists\", "
                + "or a range of \"atLeast\" and \"atMost\"."),
        };
    }

    private static Condition RangeOf(string field, Setting condition)
    {
        var least = condition["atLeast"].Number() ?? double.NegativeInfinity;
        var most = condition["atMost"].Number() ?? double.PositiveInfinity;
        condition["atLeast"].Require(least <= most, "is above atMost, so no event could pass.");
        return new(field, ConditionKind.Range) { AtLeast = least, AtMost = most };
    }

    // A field is read without the spaces around it. But "New " must not match Newark, so those at the prefix's end stay.
    private static string PrefixOf(Setting prefix)
    {
        var text = KeyText.Composed(ListedValue.From(prefix).Text);
        prefix.Require(text.Length > 0, "is empty.");
        return text + prefix.TrailingSpaces();
    }

    private static ListedValue[] OneValue(Setting value, string advice)
    {
        value.Require(value.IsScalar, $"takes one value. {advice}");
        return [ListedValue.From(value)];
    }
}
