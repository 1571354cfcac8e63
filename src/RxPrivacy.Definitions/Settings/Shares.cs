using System.Globalization;
using RxPrivacy.Numerics;
using RxPrivacy.Privacy.Budget;

namespace RxPrivacy.Definitions.Settings;

/// <summary>Divides the budget among the metrics, exactly.</summary>
internal static class Shares
{
    /// <summary>Each metric's share: its own, or an even part of what the others leave.</summary>
    /// <exception cref="PrivacyBudgetException">The stated shares exceed the budget, or leave none for a metric.</exception>
    public static IReadOnlyList<Fraction> Of(IReadOnlyList<Setting> metrics)
    {
        var stated = metrics.Select(metric => Read(metric["share"])).ToList();
        List<Fraction> given = [.. stated.OfType<Fraction>()];
        RequireWithinBudget(given);

        var total = Fraction.Sum(given);
        var unstated = stated.Count - given.Count;
        if (unstated > 0 && total >= Fraction.One)
        {
            var firstUnstated = metrics[stated.IndexOf(null)]["share"];
            throw new PrivacyBudgetException(
                $"{firstUnstated.Path}: the other shares add up to 1 and leave no budget for this metric. Lower one of them.");
        }

        var left = Fraction.One - total;
        return [.. stated.Select(share => share ?? (left / unstated))];
    }

    /// <exception cref="PrivacyBudgetException">The shares exceed the budget.</exception>
    public static void RequireWithinBudget(IReadOnlyCollection<Fraction> shares)
    {
        if (ShareRounding.Fit(shares))
            return;

        var sum = Fraction.Sum(shares).ToDouble().ToString(CultureInfo.InvariantCulture);
        throw new PrivacyBudgetException(
            $"metrics: the shares add up to {sum}, which is more than the whole budget of 1. Lower a \"share\".");
    }

    private static Fraction? Read(Setting share)
    {
        if (share.Text() is not { } text)
            return null;

        // A negative number or a malformed ratio becomes 0, and is refused as that.
        var fraction = text.Split('/', StringSplitOptions.TrimEntries) is [var above, var below]
            ? RatioOrZero(above, below)
            : Fraction.FromDouble(Math.Max(0, share.Number()!.Value));
        share.Require(fraction > 0 && fraction <= Fraction.One, "must be above 0 and at most 1, as in 0.25 or \"1/3\".");
        return fraction;
    }

    private static Fraction RatioOrZero(string above, string below) =>
        TryPositive(above, out var numerator) && TryPositive(below, out var denominator) ? new(numerator, denominator) : default;

    private static bool TryPositive(string text, out long number) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out number) && number > 0;
}
