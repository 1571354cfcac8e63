using RxPrivacy.Engines;
using RxPrivacy.Releases;
using RxPrivacy.State;

namespace RxPrivacy.Reactive.Ticks;

/// <summary>
/// What a kept subscription stores beside its engine of one metric: the releases that no observer has taken, and how far its
/// schedule had got.
/// </summary>
internal static class StoredTicks
{
    private const string UnseenSection = "unseen/";
    private const string DueSection = "due/";

    /// <summary>The ticks before this one were complete, so a source that replays their events must not add to them.</summary>
    public static long Due(IStateStore store) => store.Read(DueSection).Select(entry => NumberIn(entry.Value)).FirstOrDefault();

    public static void SetDue(IStateStore store, long due) => store.Put(DueSection, key: [], BitConverter.GetBytes(due));

    public static void Add(IStateStore store, ClosedTick tick)
    {
        var release = tick.Releases[0];
        List<Figure> figures = [.. Enumerable.Range(0, release.Count).Select(index => release[index])];
        var bytes = Archive.Pack(store, archive => Pass(archive, tick.Time, figures));
        store.Put(UnseenSection, BitConverter.GetBytes(tick.Number), bytes);
    }

    public static void Remove(IStateStore store, long tick) => store.Delete(UnseenSection, BitConverter.GetBytes(tick));

    /// <summary>The releases that no observer has taken, in order.</summary>
    /// <param name="store">The store.</param>
    /// <param name="engine">The engine that has just been restored from it.</param>
    public static List<ClosedTick> Unseen(IStateStore store, Engine engine)
    {
        List<ClosedTick> ticks = [];
        foreach (var (key, value) in store.Read(UnseenSection))
        {
            var time = default(DateTimeOffset);
            List<Figure> figures = [];
            Archive.Unpack(store, value, archive => time = Pass(archive, time, figures));

            // A release of every window is too large to store. It is the latest, so the engine still holds its noised sums.
            var release = engine.Plans[0].Spec.AnyWindow ? engine.Recall(metric: 0) : new MetricRelease(figures);
            ticks.Add(new(NumberIn(key), time, [release]));
        }

        return [.. ticks.OrderBy(tick => tick.Number)];
    }

    private static long NumberIn(byte[] bytes) =>
        bytes.Length == sizeof(long) ? BitConverter.ToInt64(bytes) : throw Archive.Damaged("a tick has no number");

    // Saves a tick, or fills the list and returns the loaded time.
    private static DateTimeOffset Pass(Archive archive, DateTimeOffset time, List<Figure> figures)
    {
        var clockTime = archive.Pass(time.Ticks);
        var offset = archive.Pass(time.Offset);
        archive.List(figures, figure => Pass(archive, figure));
        return new(clockTime, offset);
    }

    private static Figure Pass(Archive archive, Figure figure)
    {
        Span<double> numbers = [figure.Value, figure.StdDev, figure.Low, figure.High];
        archive.Values(numbers);
        var view = archive.Pass(figure.View);
        var index = archive.Pass(figure.Index);
        var hasKey = archive.Pass(figure.Key is not null);
        var key = hasKey ? archive.Text(figure.Key) : null;
        return new(numbers[0], numbers[1], numbers[2], numbers[3]) { View = view, Index = index, Key = key };
    }
}
