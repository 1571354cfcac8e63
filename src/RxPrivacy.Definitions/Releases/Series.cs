using System.Globalization;
using RxPrivacy.Definitions.Settings;
using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Definitions.Releases;

/// <summary>The series of numbers, one a tick, that a figure belongs to.</summary>
/// <param name="Metric">The metric's name.</param>
/// <param name="Key">A histogram's key.</param>
/// <param name="Window">An entry of <c>windows</c>, as written.</param>
/// <param name="Rank">A quantile's rank.</param>
/// <param name="Group">The group.</param>
internal readonly record struct Series(string Metric, string? Key, string? Window, double? Rank, PrivateGroup? Group = null)
{
    public static Series Of(MetricDefinition metric, in Figure figure)
    {
        // A figure's index is a place among the listed keys, or among the ranks. An unlisted key comes with the figure.
        var key = metric.Keys.Count > 0 ? metric.Keys[figure.Index] : figure.Key;
        var window = metric.WindowNames.Count > 0 ? metric.WindowNames[figure.View] : null;
        double? rank = metric.Spec.Kind == MetricKind.Quantiles ? metric.Spec.Ranks[figure.Index] : null;
        return new(metric.Name, key, window, rank, figure.Group);
    }

    /// <summary>What tells it from the others among gauges.</summary>
    public IEnumerable<(string Name, string Value)> Labels()
    {
        yield return ("metric", Metric);
        foreach (var label in Group?.Labels() ?? [])
            yield return label;

        if (Key is not null)
            yield return ("key", Key);
        if (Window is not null)
            yield return ("window", Window);
        if (Rank is { } rank)
            yield return ("rank", rank.ToString(CultureInfo.InvariantCulture));
    }

    /// <summary>The series as <c>metric[/group][/key][/window][/rank]</c>. No two of a metric's series have the same.</summary>
    public override string ToString()
    {
        // Where more free text follows, a slash in a group's text would hide where that ends.
        var isAmbiguous = Group is not null && (Group.Count > 1 || Key is not null);
        var group = isAmbiguous ? string.Join('/', Group!.Select(WithoutSlashes)) : Group?.ToString();
        string?[] parts = [Metric, group, Key, Window, Rank?.ToString(CultureInfo.InvariantCulture)];
        return string.Join('/', parts.Where(part => part is not null));
    }

    private static string WithoutSlashes(string text) =>
        text.Replace("%", "%25", StringComparison.Ordinal).Replace("/", "%2F", StringComparison.Ordinal);
}
