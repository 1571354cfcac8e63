using System.Runtime.CompilerServices;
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
/// <para>The caller must: bring each user's events in order, under their number in <paramref name="users"/>. It renews the quota
/// only when a period ends, and clears those numbers then and at no other time.</para>
/// </summary>
/// <param name="limits">What each user may bring.</param>
/// <param name="space">The metric's cells.</param>
/// <param name="grid">The grid of its values.</param>
/// <param name="users">The users of this period.</param>
internal sealed class Quota(UserLimits limits, CellSpace space, ValueGrid grid, IdNumbers users) : IPersistent
{
    private readonly bool _limitsCells = limits.LimitCells;
    private readonly bool _limitsTotal = limits.Total != UserLimits.NoTotal;

    // By user: the admitted events, the cells that those lie in, and the sum of their sizes.
    private readonly Column<int> _events = new();
    private readonly Column<int> _cells = new();
    private readonly Column<long> _totals = new();
    private Table<ItemId, int> _eventsInCells = NoCells();

    // Earlier versions saved those three under each user's id. This is empty except while it is loaded.
    private Table<ItemId, Usage> _olderUsage = NoOlderUsage();

    public UserLimits Limits => limits;

    /// <summary>Limits that leave out only what these are sure to, or what would change nothing.</summary>
    /// <remarks>Only a count of users has no limit on events. To that, a second event in a tick and cell adds nothing.</remarks>
    public UserLimits TrialLimits => limits.LimitEvents ? limits.Certain : limits.Certain with { PerCell = 1 };

    /// <summary>Whether the metric began in format 1, whose one count for all metrics it goes on from.</summary>
    public bool HasSharedCount { get; init; }

    /// <summary>How many events it has left out. An exact fact about the data, for the operator alone.</summary>
    public long LeftOut { get; set; }

    /// <summary>An empty quota with the <see cref="TrialLimits"/>. It is never saved, so users may have any numbers.</summary>
    public Quota Trial() => new(TrialLimits, space, grid, users);

    /// <summary>Decides on a user's next event. One that the metric cannot use takes nothing from the quota.</summary>
    /// <param name="user">Whose event it is.</param>
    /// <param name="offer">What it offers.</param>
    /// <param name="sharedCount">The user's events that format 1 had admitted in this period.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Verdict Take(NumberedUser user, in Contribution offer, int sharedCount = 0)
    {
        if (!space.TryFind(offer, out var cell))
            return default;

        var events = _events[user.Number] + (long)sharedCount;
        var hasRoom = events < limits.Events && _totals[user.Number] < limits.Total;
        if (!hasRoom || (_limitsCells && !TryEnter(user, cell)))
        {
            LeftOut++;
            return default;
        }

        _events.Edit(user.Number)++;
        return new(IsAdmitted: true, _limitsTotal ? SpendTotal(user, offer.Value) : null);
    }

    /// <inheritdoc cref="Column{T}.Prefetch"/>
    public void Prefetch(ReadOnlySpan<int> numbers) => _events.Prefetch(numbers);

    public void Renew()
    {
        _events.Clear();
        _cells.Clear();
        _totals.Clear();
        _eventsInCells = NoCells();
    }

    public void Persist(Archive archive)
    {
        LeftOut = archive.Pass(LeftOut);
        archive.Each([_olderUsage, _eventsInCells]);
        if (archive.HasMore)
            archive.Within("usage").Each([_events, _cells, _totals]);

        if (_olderUsage.Entries.Count > 0)
            TakeOverOlderUsage();
    }

    private static Table<ItemId, Usage> NoOlderUsage() => Table.Of<ItemId, Usage>("users under the cap");

    private static Table<ItemId, int> NoCells() => Table.Of<ItemId, int>("users' keys under the cap");

    private bool TryEnter(NumberedUser user, Cell cell)
    {
        var userInCell = cell.Holding(user.Id);
        var events = _eventsInCells.Entries.GetValueOrDefault(userInCell);
        var isNewCell = events == 0;
        if (events >= limits.PerCell || (isNewCell && _cells[user.Number] >= limits.Cells))
            return false;

        if (isNewCell)
            _cells.Edit(user.Number)++;

        _eventsInCells.Edit(userInCell) = events + 1;
        return true;
    }

    // It is sizes that add up, so a negative value gives nothing back.
    private long? SpendTotal(NumberedUser user, double value)
    {
        ref var total = ref _totals.Edit(user.Number);
        var units = grid.ToUnits(value);
        var left = limits.Total - total;
        var cut = Math.Clamp(units, -left, left);
        total += Math.Abs(cut);
        return cut == units ? null : cut;
    }

    private void TakeOverOlderUsage()
    {
        foreach (var (id, used) in _olderUsage.Entries)
        {
            var user = users.NumberOf(id);
            _events.Edit(user) = used.Events;
            if (_limitsCells)
                _cells.Edit(user) = used.Cells;
            if (_limitsTotal)
                _totals.Edit(user) = used.Total;
        }

        // The first save of a new table deletes the entries of the old one.
        _olderUsage = NoOlderUsage();
    }

    private readonly record struct Usage(int Events, int Cells, long Total);
}
