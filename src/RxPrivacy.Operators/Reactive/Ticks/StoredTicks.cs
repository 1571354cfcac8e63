using RxPrivacy.Engines;
using RxPrivacy.Releases;
using RxPrivacy.Specs;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>
/// What a subscription saves beside its engine of one metric: how far its schedule had got and, if it is kept, the releases
/// that no observer has taken.
/// </summary>
internal static class StoredTicks
{
    private const string UnseenSection = "unseen/";
    private const string DueSection = "due/";

    /// <summary>The ticks before this one were complete, though perhaps not yet closed. No event may be added to them.</summary>
    public static long Due(IStateStore store) => store.Read(DueSection).Select(entry => NumberIn(entry.Value)).FirstOrDefault();

    public static void SetDue(IStateStore store, long due) => store.Put(DueSection, key: [], BitConverter.GetBytes(due));

    public static void Add(IStateStore store, ClosedTick tick, MetricSpec metric)
    {
        var release = tick.Releases[0];
        List<Figure> figures = [.. Enumerable.Range(0, release.Count).Select(index => WithKeyText(release[index], metric))];
        var bytes = Archive.Pack(store, archive => Pass(archive, tick.Time, figures, RanksOf(metric), metric.Groups));
        store.Put(UnseenSection, BitConverter.GetBytes(tick.Number), bytes);
    }

    public static void Remove(IStateStore store, long tick) => store.Delete(UnseenSection, BitConverter.GetBytes(tick));

    /// <summary>The releases that no observer has taken, in order.</summary>
    /// <param name="store">The store.</param>
    /// <param name="engine">The engine that has just been restored from it.</param>
    public static List<ClosedTick> Unseen(IStateStore store, Engine engine)
    {
        var metric = engine.Plans[0].Spec;
        List<ClosedTick> ticks = [];
        foreach (var (key, value) in store.Read(UnseenSection))
        {
            var time = default(DateTimeOffset);
            List<Figure> figures = [];
            List<double>? ranks = metric.Kind == MetricKind.Quantiles ? [] : null;
            Archive.Unpack(store, value, archive => time = Pass(archive, time, figures, ranks, metric.Groups));
            if (metric.Keys.Count > 0)
                figures = ForKeys(metric.Keys, figures);
            if (ranks is not null)
                figures = ForRanks(metric.Ranks, figures, ranks);

            // A release of every window is too large to store. It is the latest, so the engine still holds its noised sums.
            var release = metric.AnyWindow ? engine.Recall(metric: 0) : new MetricRelease(figures);
            ticks.Add(new(NumberIn(key), time, [release]));
        }

        return [.. ticks.OrderBy(tick => tick.Number)];
    }

    private static long NumberIn(byte[] bytes) =>
        bytes.Length == sizeof(long) ? BitConverter.ToInt64(bytes) : throw Archive.Damaged("a tick has no number");

    private static List<double>? RanksOf(MetricSpec metric) => metric.Kind == MetricKind.Quantiles ? [.. metric.Ranks] : null;

    private static Figure WithKeyText(Figure figure, MetricSpec metric) =>
        metric.Keys.Count > 0 ? figure with { Key = metric.Keys[figure.Index] } : figure;

    // Keys may be added between runs, which moves the others.
    private static List<Figure> ForKeys(IReadOnlyList<string> keys, List<Figure> stored)
    {
        var places = keys.Index().ToLookup(key => key.Item, key => key.Index);
        return stored.ConvertAll(figure => figure with { Index = PlaceOf(figure), Key = null });

        int PlaceOf(Figure figure) => places[figure.Key!].ToList() is [var only] ? only : figure.Index;
    }

    // Ranks may change between runs. One that was not asked for at the time has no value.
    private static List<Figure> ForRanks(IReadOnlyList<double> wanted, List<Figure> stored, List<double> storedRanks)
    {
        return [.. stored.Chunk(storedRanks.Count).SelectMany(OfGroup)];

        IEnumerable<Figure> OfGroup(Figure[] figures)
        {
            var byRank = figures.ToDictionary(figure => storedRanks[figure.Index]);
            var missing = Figure.TooLittleData with { Group = figures[0].Group };
            return wanted.Select((rank, place) => byRank.GetValueOrDefault(rank, missing) with { Index = place });
        }
    }

    // Saves a tick, or fills the lists and returns the loaded time.
    private static DateTimeOffset Pass(
        Archive archive, DateTimeOffset time, List<Figure> figures, List<double>? ranks, Grouping? groups)
    {
        var clockTime = archive.Pass(time.Ticks);
        var offset = archive.Pass(time.Offset);
        archive.List(figures, figure => Pass(archive, figure, groups));
        if (ranks is not null)
            archive.List(ranks, archive.Pass);

        return new(clockTime, offset);
    }

    private static Figure Pass(Archive archive, Figure figure, Grouping? groups)
    {
        Span<double> numbers = [figure.Value, figure.StdDev, figure.Low, figure.High];
        archive.Values(numbers);
        var view = archive.Pass(figure.View);
        var index = archive.Pass(figure.Index);
        var hasKey = archive.Pass(figure.Key is not null);
        var key = hasKey ? archive.Text(figure.Key) : null;
        var group = groups is null ? null : Pass(archive, figure.Group, groups);
        return new(numbers[0], numbers[1], numbers[2], numbers[3]) { Group = group, View = view, Index = index, Key = key };
    }

    private static PrivateGroup Pass(Archive archive, PrivateGroup? group, Grouping groups) =>
        groups.Of([.. Enumerable.Range(0, groups.Fields).Select(field => archive.Text(group?[field]))]);
}
