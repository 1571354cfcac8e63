using System.Runtime.InteropServices;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.State;

public sealed class TallyTests
{
    private const int MinutesInAYear = 525_600;

    [Theory]
    [InlineData(100)]
    [InlineData(512)]
    [InlineData(600)]
    [InlineData(1_000_000)]
    public void AYearOfMinutes_TakesRoomOnlyForTheCellsThatHoldEvents(int lanes)
    {
        var open = Tally.ByTick(lanes);
        var before = GC.GetAllocatedBytesForCurrentThread();

        for (var tick = 0; tick < MinutesInAYear; tick++)
            open[tick].Add(tick % lanes, 1);

        Assert.InRange((GC.GetAllocatedBytesForCurrentThread() - before) / MinutesInAYear, 0, 300);
        Assert.Equal(1, RowOf(open.Take(MinutesInAYear - 1), lanes)[(MinutesInAYear - 1) % lanes]);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(512)]
    public void ATickOfALiveStream_AllocatesNothingAfterItsFirstEvent(int lanes)
    {
        var open = Tally.ByTick(lanes);
        open[0].Add(0, 1);
        var before = GC.GetAllocatedBytesForCurrentThread();

        for (var i = 0; i < 2000; i++)
            open[0].Add(i % lanes, 1);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Theory]
    [InlineData(8)]
    [InlineData(9)]
    [InlineData(512)]
    [InlineData(513)]
    public void SparseAndFullTicks_KeepTheirSumsThroughSavesAndLoads(int lanes)
    {
        const int Ticks = 60;
        var random = new Random(lanes);
        var expected = Enumerable.Range(0, Ticks).Select(_ => new Int128[lanes]).ToArray();
        var store = new MemoryStore();
        var open = Tally.ByTick(lanes);
        for (var round = 0; round < 6; round++)
        {
            for (var tick = 0; tick < Ticks; tick++)
            {
                for (var i = 0; i <= tick; i++)
                {
                    var lane = random.Next(lanes);
                    var amount = random.Next(-2, 3) * (long.MaxValue / 2);
                    open[tick].Add(lane, amount);
                    expected[tick][lane] += amount;
                }
            }

            Archive.Save(store, "", isIncremental: true, WithinOpen(open));
            if (round % 2 == 1)
            {
                open = Tally.ByTick(lanes);
                Archive.Load(store, "", isIncremental: true, WithinOpen(open));
            }
        }

        for (var tick = 0; tick < Ticks; tick++)
            Assert.Equal(expected[tick], RowOf(open.Take(tick), lanes));
    }

    [Fact]
    public void ASparseTickOf512Lanes_IsSavedAsAWholeRow()
    {
        var row = new Int128[512];
        row[7] = -5;

        var saved = SavedWithOneCellInEachTick(512).Read("open/").Select(entry => entry.Value);

        Assert.Equal(Enumerable.Repeat(MemoryMarshal.AsBytes<Int128>(row).ToArray(), 40), saved);
    }

    [Fact]
    public void ATickOf513Lanes_IsSavedAsATableOfItsCells()
    {
        var store = SavedWithOneCellInEachTick(513);
        var tables = new OpenTicks<Table<int, Int128>>(_ => Table.Of<int, Int128>("cells"));

        Archive.Load(store, "", isIncremental: false, WithinOpen(tables));
        var rewritten = new MemoryStore();
        Archive.Save(rewritten, "", isIncremental: false, WithinOpen(tables));

        Assert.Equal([new(7, -5)], tables[39].Entries.ToList());
        Assert.Equal(rewritten.ToBytes(), store.ToBytes());
    }

    private static MemoryStore SavedWithOneCellInEachTick(int lanes)
    {
        var open = Tally.ByTick(lanes);
        for (var tick = 0; tick < 40; tick++)
            open[tick].Add(7, -5);

        var store = new MemoryStore();
        Archive.Save(store, "", isIncremental: false, WithinOpen(open));
        return store;
    }

    private static Action<Archive> WithinOpen(IPersistent ticks) => archive => ticks.Persist(archive.Within("open"));

    private static Int128[] RowOf(Tally tally, int lanes)
    {
        var row = new Int128[lanes];
        tally.CopyTo(row);
        return row;
    }
}
