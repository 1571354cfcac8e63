using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Engines;

/// <summary>Moves an offer, which has its key and its value, into its group's cell.</summary>
internal static class GroupPlacement
{
    /// <param name="metric">The metric.</param>
    /// <param name="place">A listed group's place in the metric's <see cref="Grouping"/>.</param>
    /// <param name="name">An unlisted group's <see cref="CellText"/>; null for a listed one.</param>
    /// <param name="offer">The offer.</param>
    public static void Into(MetricSpec metric, int place, string? name, ref Contribution offer)
    {
        if (!metric.Selects)
        {
            offer.Bin += place * (metric.KeyCount ?? 1);
            return;
        }

        name ??= CellText.Of(place);
        offer.Payload = offer.Payload switch
        {
            string key => CellText.Append(name, key),
            HolisticTerm term => term with { Key = name },
            _ => name,
        };
    }
}
