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
internal readonly record struct Series(string Metric, string? Key, string? Window, double? Rank)
{
    public static Series Of(MetricDefinition metric, in Figure figure)
    {
        // A figure's index is a place among the listed keys, or among the ranks. An unlisted key comes with the figure.
        var key = metric.Keys.Count > 0 ? metric.Keys[figure.Index] : figure.Key;
        var window = metric.WindowNames.Count > 0 ? metric.WindowNames[figure.View] : null;
        double? rank = metric.Spec.Kind == MetricKind.Quantiles ? metric.Spec.Ranks[figure.Index] : null;
        return new(metric.Name, key, window, rank);
    }

    /// <summary>The series as <c>metric[/key][/window][/rank]</c>.</summary>
    public override string ToString()
    {
        string?[] parts = [Metric, Key, Window, Rank?.ToString(CultureInfo.InvariantCulture)];
        return string.Join('/', parts.Where(part => part is not null));
    }
}
