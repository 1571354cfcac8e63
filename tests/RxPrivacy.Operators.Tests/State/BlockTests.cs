using RxPrivacy.Privacy.Bounding;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.State;

/// <summary>The containers that save many values in one entry.</summary>
public sealed class BlockTests
{
    private const string Section = "own/part/";

    private readonly MemoryStore _store = new();

    [Fact]
    public void Log_GivesBackRecordsOfAnyLength_AcrossSaves()
    {
        var random = new Random(1);
        int[] lengths = [0, 1, 40, 127, 254, 255, 256, BlockPool.BlockBytes, 200_000];
        var log = new RecordLog(new());
        List<byte[]> records = [];
        for (var i = 0; i < 300; i++)
        {
            records.Add(new byte[random.Next(3) == 0 ? lengths[random.Next(lengths.Length)] : 30]);
            random.NextBytes(records[^1]);
            Assert.Equal(records[^1], log[log.Add(records[^1])].ToArray());
            if (random.Next(5) > 0)
                continue;

            Save(log);
            log = random.Next(3) == 0 ? Load(new RecordLog(new())) : log;
        }

        List<byte[]> read = [];
        foreach (var record in log)
            read.Add(record.ToArray());

        Assert.Equal(records, read);
    }

    [Fact]
    public void Column_WritesOnlyTheBlocksThatChanged_AndNoneAfterItIsCleared()
    {
        var column = new Column<int>();
        column.Edit(100_000) = 7;
        Save(column);
        var before = _store.Read(Section).Select(entry => entry.Value).ToList();

        column.Edit(5) = 3;
        Save(column);

        Assert.Single(_store.Read(Section).Select(entry => entry.Value).Except(before));
        var loaded = Load(new Column<int>());
        Assert.Equal([3, 0, 7, 0], [loaded[5], loaded[6], loaded[100_000], loaded[9_000_000]]);
        loaded.Clear();
        Save(loaded);
        Assert.Empty(_store.Read(Section));
        Assert.Equal(0, loaded[5]);
    }

    [Fact]
    public void Users_KeepTheirNumbers_AcrossGrowthAndSaves()
    {
        var random = new Random(1);
        var users = new IdNumbers("users");
        Dictionary<ItemId, int> expected = [];
        for (var i = 1; i <= 200_000; i++)
        {
            var id = new ItemId((ulong)random.Next(300), (ulong)random.Next(300) << 40);
            expected.TryAdd(id, expected.Count);
            Assert.Equal(expected[id], users.NumberOf(id));
            if (i % 30_000 != 0)
                continue;

            Save(users);
            users = Load(new IdNumbers("users"));
        }
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public void MissingBlock_IsRefused_SinceItsUsersWouldGetASecondCap(int block)
    {
        var column = new Column<int>();
        column.Edit(300) = 1;
        Save(column);
        _store.Delete(Section, EntryKey.Of(block));
        Assert.Throws<InvalidDataException>(() => Load(new Column<int>()));

        var log = new RecordLog(new());
        for (var save = 0; save < 3; save++)
        {
            log.Add([1]);
            Save(log);
        }

        _store.Delete(Section, EntryKey.Of(block));
        Assert.Throws<InvalidDataException>(() => Load(new RecordLog(new())));
    }

    private void Save(IPersistent part) =>
        Archive.Save(_store, "own/", isIncremental: true, archive => part.Persist(archive.Within("part")));

    private T Load<T>(T part)
        where T : IPersistent
    {
        Archive.Load(_store, "own/", isIncremental: true, archive => part.Persist(archive.Within("part")));
        return part;
    }
}
