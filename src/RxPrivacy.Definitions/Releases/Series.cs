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
    public static Series Of(MetricDefinition metric, in Figure figure) => new(
        metric.Name,
        metric.Keys.Count > 0 ? metric.Keys[figure.Index] : figure.Key,
        metric.WindowNames.Count > 0 ? metric.WindowNames[figure.View] : null,
        metric.Spec.Kind == MetricKind.Quantiles ? metric.Spec.Ranks[figure.Index] : null);

    public override string ToString() => string.Join('/', new[] { Metric, Key, Window, Rank?.ToString(CultureInfo.InvariantCulture) }.OfType<string>());
}
