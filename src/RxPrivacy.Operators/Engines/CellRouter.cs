using System.Globalization;
using RxPrivacy.Privacy.Bounding;
using RxPrivacy.Specs;

namespace RxPrivacy.Engines;

/// <summary>
/// For a metric whose lists have changed since it began. Offers name a cell by its place in the present lists, and the core
/// by its place among the metric's parts. Safe to share between threads.
/// </summary>
internal sealed class CellRouter
{
    // With selected keys an offer has no bin. Its text begins with its listed group's place.
    private static readonly int PlaceLength = CellText.Of(0).Length;

    private readonly bool _isPlaceInText;
    private readonly IReadOnlyList<MetricPart> _parts;

    // By the present place.
    private readonly (int Part, int Place)[] _routes;

    public CellRouter(MetricSpec metric, IReadOnlyList<MetricPart> parts)
    {
        _isPlaceInText = metric.SelectsKeys;
        _parts = parts;
        var lists = metric.Lists;
        _routes = new (int, int)[lists.Aggregate(1, (cells, list) => cells * list.Count)];
        var places = lists.Select(list => list.Index().ToDictionary(value => value.Item, value => value.Index)).ToList();
        foreach (var (index, part) in parts.Index())
        {
            // In a part as in the whole, it is the last list that changes first.
            IEnumerable<int> present = [0];
            foreach (var (values, placeOf) in part.Spec.Lists.Zip(places))
                present = present.SelectMany(earlier => values.Select(value => (earlier * placeOf.Count) + placeOf[value]));

            foreach (var (own, place) in present.Index())
                _routes[place] = (index, own);
        }
    }

    /// <summary>The part that has an offer's cell; the first if none has.</summary>
    public int PartOf(in Contribution offer) => RouteOf(offer)?.Part ?? 0;

    /// <summary>The offer as the core takes it.</summary>
    public Contribution Route(Contribution offer)
    {
        if (RouteOf(offer) is not var (part, place))
            return default;

        var firstBin = _parts[part].FirstBin;
        return _isPlaceInText
            ? offer with { Bin = firstBin, Payload = string.Concat(CellText.Of(place), offer.Key.AsSpan(PlaceLength)) }
            : offer with { Bin = firstBin + place };
    }

    private (int Part, int Place)? RouteOf(in Contribution offer)
    {
        if (!offer.Present)
            return null;

        var place = _isPlaceInText ? int.Parse(offer.Key.AsSpan(0, PlaceLength), CultureInfo.InvariantCulture) : offer.Bin;
        return (uint)place < _routes.Length ? _routes[place] : null;
    }
}
