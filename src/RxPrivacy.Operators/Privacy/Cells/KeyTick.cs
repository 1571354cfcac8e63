using RxPrivacy.State;

namespace RxPrivacy.Privacy.Cells;

/// <summary>
/// One unlisted key's events in one tick.
/// <para>Guarantees: nothing. All of it is exact.</para>
/// <para>The caller must: say truly whether a key has several lanes, since only then are those saved.</para>
/// </summary>
internal sealed class KeyTick(bool hasLanes) : IPersistent
{
    private SparseSums<int> _sums;

    /// <summary>The sum in each lane where it is not 0.</summary>
    public IEnumerable<(int Lane, Int128 Sum)> Sums => _sums.Entries;

    public long Events { get; set; }

    /// <summary>Under a cap, the user of each event. Without one it is empty, and each event stands for itself.</summary>
    public List<ulong> Users { get; } = [];

    public void Add(int lane, long amount) => _sums.Add(lane, amount);

    public void Persist(Archive archive)
    {
        _sums.Persist(archive, hasLanes ? archive.Pass : null);
        Events = archive.Pass(Events);
        archive.List(Users, archive.Pass);
    }
}
