using RxPrivacy.Kafka.Reading;
using RxPrivacy.State;

namespace RxPrivacy.Kafka.Tests.Reading;

public sealed class CursorTests
{
    [Fact]
    public void Fence_BecomesAPromiseExactlyAtItsOffset_AndTheFirstStands()
    {
        var cursor = new Cursor(new("t", 0));
        cursor.Fence(time: 100, offset: 5);
        cursor.Fence(time: 100, offset: 9);

        cursor.Reach(4);
        Assert.Equal(0, cursor.Promised);
        cursor.Reach(5);
        Assert.Equal(100, cursor.Promised);
    }

    [Fact]
    public void GapInTheOffsets_PassesEveryFenceInIt()
    {
        var cursor = new Cursor(new("t", 0));
        foreach (var tick in new[] { 1, 2, 3 })
            cursor.Fence(tick * 100, tick * 10);

        cursor.Reach(25);

        Assert.Equal((200, 300), (cursor.Promised, cursor.Fenced));
    }

    [Fact]
    public void SavedAndLoaded_KeepsFencesNotYetReached()
    {
        var store = new MemoryStore();
        var table = new CursorTable();
        var cursor = table.Grow("t", 300)[299];
        cursor.Fence(100, 5);
        cursor.Fence(200, 8);
        cursor.Reach(6);
        table.Save(store);

        var loaded = CursorTable.Load(store)["t"][299];

        Assert.Equal((cursor.Partition, 6, 100), (loaded.Partition, loaded.Next, loaded.Promised));
        loaded.Reach(8);
        Assert.Equal(200, loaded.Promised);
    }

    [Fact]
    public void AddedPartition_IsLateForTicksFencedBeforeItExisted()
    {
        var table = new CursorTable();
        table.Grow("t", 1)[0].Fence(100, offset: 50);

        Assert.Equal(100, table.Grow("t", 2)[1].Promised);
        Assert.Equal(0, table.Slowest(["t"]).Partition.Partition.Value);
    }
}
