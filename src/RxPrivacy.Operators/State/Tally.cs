using System.Runtime.CompilerServices;

namespace RxPrivacy.State;

/// <summary>
/// One open tick's exact sum in each lane. An event adds less than 2³⁰ and a sum has 127 bits, so it cannot wrap.
/// It takes room in proportion to the lanes that hold events, and becomes a plain row once that is about as small.
/// </summary>
internal sealed class Tally : IPersistent
{
    // Part of the format of saved state: up to this many lanes are saved as one row, and more as an entry for each.
    private const int MostLanesInRow = 512;

    // A row this short is no larger than the smallest sparse form.
    private const int MostLanesAlwaysInRow = 8;

    // A live stream has only a few ticks open. They begin as rows, which are the fastest to add to.
    private const int TicksThatBeginAsRows = 16;

    private readonly int _lanes;

    // Exactly one of the two is in use: the row is empty while there is a sparse form.
    private Int128[] _row = [];
    private SparseRow? _sparse;

    private Tally(int lanes, int otherOpenTicks)
    {
        _lanes = lanes;
        var mostLanes = otherOpenTicks < TicksThatBeginAsRows ? MostLanesInRow : MostLanesAlwaysInRow;
        if (lanes <= mostLanes)
            _row = new Int128[lanes];
        else
            _sparse = new SparseRow();
    }

    public static OpenTicks<Tally> ByTick(int lanes) => new(otherOpenTicks => new Tally(lanes, otherOpenTicks));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int lane, long amount)
    {
        if (_sparse is null)
            _row[lane] += amount;
        else
            AddSparse(lane, amount);
    }

    public void CopyTo(Span<Int128> zeroedRow)
    {
        _row.CopyTo(zeroedRow);
        _sparse?.CopyTo(zeroedRow);
    }

    public void Persist(Archive archive)
    {
        if (_sparse is null)
            archive.Values<Int128>(_row);
        else if (_lanes > MostLanesInRow)
            _sparse.Persist(archive, _lanes);
        else
            PersistSparseAsRow(archive);
    }

    private void PersistSparseAsRow(Archive archive)
    {
        Span<Int128> row = stackalloc Int128[_lanes];
        CopyTo(row);
        archive.Values(row);
        if (!archive.IsLoading)
            return;

        for (var lane = 0; lane < row.Length; lane++)
        {
            if (row[lane] != 0)
                AddToEitherForm(lane, row[lane]);
        }
    }

    // Kept out of Add, which is inlined into the path of every event.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void AddSparse(int lane, long amount) => AddToEitherForm(lane, amount);

    private void AddToEitherForm(int lane, Int128 amount)
    {
        if (_sparse is null)
        {
            _row[lane] += amount;
            return;
        }

        _sparse.Add(lane, amount);
        var isRowAsSmall = _sparse.Count > _lanes / 4;
        if (_lanes <= MostLanesInRow && isRowAsSmall)
        {
            _row = new Int128[_lanes];
            _sparse.CopyTo(_row);
            _sparse = null;
        }
    }
}
