using RxPrivacy.Releases;
using RxPrivacy.Specs;

namespace RxPrivacy.Readouts;

/// <summary>Makes one release, in the order of the present lists, out of those of a metric's parts.</summary>
internal sealed class PartMerger
{
    private readonly MetricSpec _metric;

    // By part: the present place of each of its listed keys.
    private readonly int[][] _keyPlaces;
    private readonly Dictionary<PrivateGroup, int> _groupPlaces = [];

    public PartMerger(MetricSpec metric, IEnumerable<MetricPart> parts)
    {
        _metric = metric;
        var places = metric.Keys.Index().ToDictionary(key => key.Item, key => key.Index);
        _keyPlaces = [.. parts.Select(part => part.Spec.Keys.Select(key => places[key]).ToArray())];
        if (metric.Groups is { IsSelected: false } groups)
            _groupPlaces = Enumerable.Range(0, groups.Count).ToDictionary(place => groups[place]);
    }

    public MetricRelease Merge(MetricRelease[] ofParts)
    {
        var all = ofParts.SelectMany((release, part) => Enumerable.Range(0, release.Count).Select(at => Find(release, part, at)));

        // Selected keys all have index 0, and stay in their order.
        var ordered = all.OrderBy(each => each.Figure.Group, Comparer<PrivateGroup?>.Create(CompareGroups))
            .ThenBy(each => each.Figure.View)
            .ThenBy(each => each.Figure.Index);
        List<Found> merged = [.. _metric.Top is { } top ? Largest(ordered, top) : ordered];
        return new(merged.Count, index => merged[index].Figure) { AnyWindow = _metric.AnyWindow ? Over : null };

        Figure Over(int index, int length) => merged[index].Release.AnyWindow!(merged[index].Place, length);
    }

    // Each part has given its own largest.
    private static IEnumerable<Found> Largest(IEnumerable<Found> ordered, int top)
    {
        foreach (var rivals in ordered.GroupBy(each => (each.Figure.Group, each.Figure.View)))
        {
            var largest = rivals.Index().OrderByDescending(each => each.Item.Figure.Value).Take(top);
            foreach (var (_, found) in largest.OrderBy(each => each.Index))
                yield return found;
        }
    }

    private Found Find(MetricRelease release, int part, int place)
    {
        var figure = release[place];
        var listsKeys = _keyPlaces[part].Length > 0;
        return new(listsKeys ? figure with { Index = _keyPlaces[part][figure.Index] } : figure, release, place);
    }

    private int CompareGroups(PrivateGroup? one, PrivateGroup? other)
    {
        if (one is null || other is null)
            return 0;
        if (_groupPlaces.Count > 0)
            return _groupPlaces[one].CompareTo(_groupPlaces[other]);

        return one.Zip(other, string.CompareOrdinal).FirstOrDefault(order => order != 0);
    }

    private readonly record struct Found(Figure Figure, MetricRelease Release, int Place);
}
