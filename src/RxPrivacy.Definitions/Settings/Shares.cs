using System.Globalization;
using RxPrivacy.Numerics;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Divides the budget among the metrics, exactly.</summary>
internal static class Shares
{
    /// <summary>Each metric's share: its own, or an even part of what the others leave.</summary>
    public static IReadOnlyList<Fraction> Of(IReadOnlyList<Setting> metrics)
    {
        var stated = metrics.Select(metric => Read(metric["share"])).ToList();
        var total = stated.Aggregate(default(Fraction), (sum, share) => sum + share.GetValueOrDefault());
        if (total > Fraction.One)
            throw new PrivacyBudgetException(FormattableString.Invariant($"metrics: the shares add up to {total.ToDouble()}, which is more than the whole budget of 1. Lower a \"share\"."));

        var unstated = stated.Count(share => share is null);
        if (unstated > 0 && total == Fraction.One)
            throw new PrivacyBudgetException($"{metrics[stated.IndexOf(null)]["share"].Path}: the other shares add up to 1 and leave no budget for this metric. Lower one of them.");

        return [.. stated.Select(share => share ?? ((Fraction.One - total) / unstated))];
    }

    private static Fraction? Read(Setting share)
    {
        if (share.Text() is not { } text)
            return null;

        var fraction = text.Split('/', StringSplitOptions.TrimEntries) is [var above, var below]
            ? IsWhole(above, out var numerator) && IsWhole(below, out var denominator) ? new Fraction(numerator, denominator) : default
            : Fraction.FromDouble(Math.Max(0, share.Number()!.Value));
        share.Require(fraction > 0 && fraction <= Fraction.One, "must be above 0 and at most 1, as in 0.25 or \"1/3\".");
        return fraction;
    }

    private static bool IsWhole(string text, out long number) => long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number) && number > 0;
}
