using System.Globalization;
using RxPrivacy.Specs;

namespace RxPrivacy.Privacy.Budget;

/// <summary>
/// Decides from which saved state a new subscription goes on. A named share takes the state of its name. An unnamed one has
/// only a number, which changes with the order of the code, so it is known by its settings.
/// <para>Guarantees: it gives only a state that nothing has taken up, and refuses where it could only guess.</para>
/// <para>The caller must: compare the settings, since the state of a name is given whether or not they fit.</para>
/// </summary>
internal static class Succession
{
    private const string NumberPrefix = "share ";

    /// <summary>What an unnamed share is called. Saved state holds these names.</summary>
    public static string NameOfUnnamed(int number) => NumberPrefix + number.ToString(CultureInfo.InvariantCulture);

    /// <summary>The charge that the metric goes on with, or null if it is a new measurement.</summary>
    public static Charge? Find(List<Charge> charges, MetricSpec metric, bool isNamed)
    {
        var namesakes = charges.FindAll(charge => charge.IsWaiting && charge.Name == metric.Name);
        var alike = isNamed ? namesakes.Find(charge => charge.IsLike(metric)) : OnlyUnnamedLike(charges, metric);
        return alike ?? namesakes.FirstOrDefault();
    }

    /// <summary>Refuses a metric that a later run could not find, or could not go on with, in a kept folder.</summary>
    public static void RequireKeepable(List<Charge> charges, MetricSpec metric, bool isNamed)
    {
        if (!isNamed)
        {
            throw new PrivacyBudgetException(
                "A pipeline that keeps its state finds each metric by its name. Give every share one, " +
                "as in Share(0.5, \"visits\").");
        }

        if (metric.Kind == MetricKind.Holistic)
        {
            throw new PrivacyBudgetException(
                $"The holistic sum '{metric.Name}' cannot be kept, because its predicate has state of its own. " +
                "Each restart would pay for it again.");
        }

        if (charges.Exists(charge => charge.TakenBy == metric.Name))
        {
            throw new PrivacyBudgetException(
                $"'{metric.Name}' has been subscribed to already in this run, and a kept metric is measured only once. " +
                "Publish() shares it among any number of subscribers. Put a Retry on the source, in front of the operator.");
        }
    }

    private static Charge? OnlyUnnamedLike(List<Charge> charges, MetricSpec metric)
    {
        var alike = charges.FindAll(charge => charge.IsRestored && IsNumbered(charge.Name) && charge.IsLike(metric));
        var waiting = alike.FindAll(charge => charge.IsWaiting);

        // A share with the same settings has gone on from such a state, which may have been this one's.
        var hasTwin = alike.Exists(charge => IsRunningUnderOtherNumber(charge, metric.Name));

        // Such a share had ended and left no state, and this may be that one.
        var hadTwin = waiting is [var only] && alike.Exists(charge => !charge.HasSavedState && charge.Name != only.Name);
        if (waiting.Count <= 1 && !hasTwin && !hadTwin)
            return waiting.FirstOrDefault();

        var names = string.Join(" or ", alike.Select(charge => $"\"{charge.Name}\"").Distinct());
        throw new PrivacyBudgetException(
            "Several unnamed shares have the same settings, so there is no telling whose the saved state is. Name them. " +
            $"To go on from saved state, give a share the name that it had then, by the order of their making: {names}.");
    }

    private static bool IsRunningUnderOtherNumber(Charge charge, string name) =>
        charge is { TakenBy: { } taker, Subscription.HasEnded: false } && IsNumbered(taker) && taker != name;

    private static bool IsNumbered(string name) =>
        name.StartsWith(NumberPrefix, StringComparison.Ordinal)
        && int.TryParse(name.AsSpan(NumberPrefix.Length), NumberStyles.None, CultureInfo.InvariantCulture, out _);
}
