using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>
/// Waiting events as earlier versions saved them: an entry for each user of each tick. None is added here.
/// <para>Guarantees: each loaded offer is handed over once, and the next save deletes it from the store.</para>
/// <para>The caller must: drain it after loading, and save what it was handed in that same write.</para>
/// </summary>
internal sealed class OlderWaiting : IPersistent
{
    private readonly OpenTicks<Table<ItemId, List<HeldEvent>>> _ticks =
        new(_ => new("users waiting in one tick", (archive, user) => archive.Pass(user), (archive, _) => Load(archive)));

    public void Persist(Archive archive) => _ticks.Persist(archive);

    public IEnumerable<(long Tick, ItemId User, HeldEvent Held)> Drain()
    {
        foreach (var tick in _ticks.Ticks.ToList())
        {
            foreach (var (user, offers) in _ticks.Take(tick)!.Entries)
            {
                foreach (var held in offers)
                    yield return (tick, user, held);
            }
        }
    }

    // A number of entries, each with a time and a number of offers.
    private static List<HeldEvent> Load(Archive archive)
    {
        List<HeldEvent> loaded = [];
        for (var entries = archive.Count(0); entries > 0; entries--)
        {
            var time = archive.Pass(0L);
            for (var offers = archive.Count(0); offers > 0; offers--)
            {
                var metric = archive.Pass(0);
                loaded.Add(new(time, metric, LoadOffer(archive)));
            }
        }

        return loaded;
    }

    private static Contribution LoadOffer(Archive archive)
    {
        var bin = archive.Pass(0);
        var value = archive.Pass(0.0);
        var item = archive.Pass(default(ItemId));
        var hasKey = archive.Pass(false);
        var key = hasKey ? archive.Text(null) : null;
        return new() { Present = true, Bin = bin, Value = value, Item = item, Payload = key };
    }
}
