using RxPrivacy.State;

namespace RxPrivacy.Specs;

/// <summary>
/// Some of a metric's listed cells, which began together. They are measured as if they were a metric of their own.
/// </summary>
/// <param name="Spec">The metric, listing only these cells.</param>
/// <param name="FirstTick">The first tick in which they count.</param>
/// <param name="FirstBin">
/// The number of the first. Cells are numbered part by part, so that an addition changes no number.
/// </param>
internal sealed record MetricPart(MetricSpec Spec, long FirstTick, int FirstBin);

/// <summary>
/// A metric's listed keys and groups in the order in which they came, and the tick at which each addition began.
/// </summary>
/// <param name="first">The <see cref="MetricSpec.Lists"/> that it began with.</param>
internal sealed class ListHistory(IReadOnlyList<IReadOnlyList<string>> first) : IPersistent
{
    private readonly List<IReadOnlyList<string>> _first = [.. first];
    private readonly List<Addition> _additions = [];

    public int PartCount => _additions.Count + 1;

    /// <summary>Whether some lists have all the values that there have ever been, each once.</summary>
    public bool IsWithin(IReadOnlyList<IReadOnlyList<string>> lists) =>
        lists.Count == _first.Count && lists.Zip(ListsAfter(_additions.Count)).All(pair => Holds(pair.First, pair.Second));

    /// <summary>Adds the values that are new in lists that this <see cref="IsWithin"/>, and returns them.</summary>
    public List<string> GrowTo(IReadOnlyList<IReadOnlyList<string>> lists, long firstTick)
    {
        List<string> all = [];
        foreach (var (place, known) in ListsAfter(_additions.Count).Index())
        {
            if (lists[place].Count == known.Count)
                continue;

            _additions.Add(new(place, [.. lists[place].Except(known)], firstTick));
            all.AddRange(_additions[^1].Values);
        }

        return all;
    }

    /// <summary>Divides a metric's cells. One whose lists have never changed is its own only part.</summary>
    public List<MetricPart> PartsOf(MetricSpec metric, long firstTick)
    {
        var isAsItBegan = _first.Zip(metric.Lists).All(pair => pair.First.SequenceEqual(pair.Second));
        List<MetricPart> parts = [new(isAsItBegan ? metric : metric.Listing(_first), firstTick, FirstBin: 0)];
        foreach (var (earlier, addition) in _additions.Index())
        {
            // New values of one list make a cell with all that the other lists had by then.
            var lists = ListsAfter(earlier);
            lists[addition.List] = addition.Values;
            var firstBin = parts[^1].FirstBin + parts[^1].Spec.Bins;
            parts.Add(new(metric.Listing(lists), Math.Max(firstTick, addition.FirstTick), firstBin));
        }

        return parts;
    }

    public void Persist(Archive archive)
    {
        archive.List(_first, list => Pass(archive, list));
        archive.List(_additions, addition => Pass(archive, addition));
    }

    private static bool Holds(IReadOnlyList<string> list, IReadOnlyList<string> known)
    {
        if (list.SequenceEqual(known))
            return true;

        var values = list.ToHashSet();
        var knownValues = known.ToHashSet();
        return values.Count == list.Count && knownValues.Count == known.Count && values.IsSupersetOf(knownValues);
    }

    private static List<string> Pass(Archive archive, IReadOnlyList<string>? saved)
    {
        List<string> texts = [.. saved ?? []];
        archive.List(texts, archive.Text);
        return texts;
    }

    private static Addition Pass(Archive archive, Addition? saved)
    {
        var list = archive.Pass(saved?.List ?? 0);
        var values = Pass(archive, saved?.Values);
        var firstTick = archive.Pass(saved?.FirstTick ?? 0);
        return new(list, values, firstTick);
    }

    private List<IReadOnlyList<string>> ListsAfter(int additions)
    {
        List<IReadOnlyList<string>> lists = [.. _first];
        foreach (var addition in _additions.Take(additions))
            lists[addition.List] = [.. lists[addition.List], .. addition.Values];

        return lists;
    }

    private sealed class Addition(int list, IReadOnlyList<string> values, long firstTick)
    {
        public int List => list;

        public IReadOnlyList<string> Values => values;

        public long FirstTick => firstTick;
    }
}
