using RxPrivacy.State;

namespace RxPrivacy.Privacy.Bounding;

/// <summary>What the cap makes of one event.</summary>
/// <param name="IsAdmitted">Whether it counts.</param>
/// <param name="CutTo">For the event that crosses its user's total: the units that it adds, in place of its value.</param>
internal readonly record struct Verdict(bool IsAdmitted, long? CutTo = null);

/// <summary>
/// How much of one metric's limits each user has used in this period.
/// <para>Guarantees: the events that it admits keep to the limits. A verdict follows from the event and that user's earlier
/// ones, and a limit that has been reached stays so until the period ends.</para>
/// <para>The caller must: bring each user's events in order, and renew it only when a period ends.</para>
/// </summary>
internal sealed class Quota(UserLimits limits, CellSpace space, ValueGrid grid) : IPersistent
{
    private Table<ItemId, Usage> _users = NoUsers();
    private Table<ItemId, int> _eventsInCells = NoCells();

    public UserLimits Limits => limits;

    /// <summary>Whether the metric began in format 1, whose one count for all metrics it goes on from.</summary>
    public bool HasSharedCount { get; init; }

    /// <summary>How many events it has left out. An exact fact about the data, for the operator alone.</summary>
    public long LeftOut { get; set; }

    /// <summary>An empty quota that leaves out only what this one is sure to, or what would change nothing.</summary>
    public Quota Trial()
    {
        // Only a count of users has no limit on events, and to that a user's second event in a tick and cell adds nothing.
        var certain = limits.LimitEvents ? limits.Certain : limits.Certain with { PerCell = 1 };
        return new(certain, space, grid);
    }

    /// <summary>Decides on a user's next event. One that the metric cannot use takes nothing from the quota.</summary>
    /// <param name="user">Whose event it is.</param>
    /// <param name="offer">What it offers.</param>
    /// <param name="sharedCount">The user's events that format 1 had admitted in this period.</param>
    public Verdict Take(ItemId user, in Contribution offer, int sharedCount = 0)
    {
        if (!space.TryFind(offer, out var cell))
            return default;

        var used = _users.Entries.GetValueOrDefault(user);
        var events = used.Events + (long)sharedCount;
        var hasRoom = events < limits.Events && used.Total < limits.Total;
        if (!hasRoom || (limits.LimitCells && !TryEnter(cell.Holding(user), ref used)))
        {
            LeftOut++;
            return default;
        }

        used.Events++;
        var cutTo = limits.Total == UserLimits.NoTotal ? null : SpendTotal(offer.Value, ref used);
        _users.Edit(user) = used;
        return new(IsAdmitted: true, cutTo);
    }

    public void Renew()
    {
        _users = NoUsers();
        _eventsInCells = NoCells();
    }

    public void Persist(Archive archive)
    {
        LeftOut = archive.Pass(LeftOut);
        archive.Each([_users, _eventsInCells]);
    }

    private static Table<ItemId, Usage> NoUsers() => Table.Of<ItemId, Usage>("users under the cap");

    private static Table<ItemId, int> NoCells() => Table.Of<ItemId, int>("users' keys under the cap");

    private bool TryEnter(ItemId userInCell, ref Usage used)
    {
        var events = _eventsInCells.Entries.GetValueOrDefault(userInCell);
        var isNewCell = events == 0;
        if (events >= limits.PerCell || (isNewCell && used.Cells >= limits.Cells))
            return false;

        used.Cells += isNewCell ? 1 : 0;
        _eventsInCells.Edit(userInCell) = events + 1;
        return true;
    }

    // It is sizes that add up, so a negative value gives nothing back.
    private long? SpendTotal(double value, ref Usage used)
    {
        var units = grid.ToUnits(value);
        var left = limits.Total - used.Total;
        var cut = Math.Clamp(units, -left, left);
        used.Total += Math.Abs(cut);
        return cut == units ? null : cut;
    }

    private record struct Usage(int Events, int Cells, long Total);
}
