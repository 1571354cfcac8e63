using RxPrivacy.State;
using RxPrivacy.Storage.Sqlite;

namespace RxPrivacy.Storage.Tests;

/// <summary>What a kept pipeline refuses, and that it shows nothing that it could not store.</summary>
public sealed class KeptRefusalTests : IDisposable
{
    private readonly KeptRig _rig = new();

    [Fact]
    public void SecondPipelineOnTheFolder_IsRefused_UntilTheFirstLetsGo()
    {
        _rig.Start(0);
        var first = _rig.Privacy;
        var second = _rig.New(0);

        Assert.Contains(_rig.Folder, Assert.Throws<PrivacyBudgetException>(() => second.KeepStateIn(_rig.Folder)).Message);

        _rig.Kept.Dispose();
        _rig.Follow(_rig.Source.PrivateDecayedCount(first.Share(1, "late"), Decay.None));
        Assert.Contains("let go of its state folder", _rig.Error.Message);
        _rig.Start(second);
    }

    [Fact]
    public void ChangedSettings_AreRefusedByName_AndNothingIsLost()
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count());
        _rig.Feed("a");
        _rig.Kept.Dispose();

        Assert.Contains("'epsilon'", Assert.Throws<PrivacyBudgetException>(() => _rig.Start(_rig.New(0, epsilon: 2))).Message);
        Assert.Contains("'user.maxEvents'", Assert.Throws<PrivacyBudgetException>(() => _rig.Start(0, cap: 1)).Message);
        _rig.Start(0);
        _rig.Follow(_rig.Count(decay: Decay.Window(2)));
        Assert.Contains("'window' of the metric 'count'", Assert.IsType<PrivacyBudgetException>(_rig.Error).Message);
        _rig.Follow(_rig.Count(share: 0.25));
        Assert.Contains("'share' of the metric 'count'", _rig.Error.Message);

        _rig.Follow(_rig.Count());
        _rig.Scheduler.AdvanceTo(100);
        Assert.Equal([(100, 1)], _rig.Seen);
    }

    [Fact]
    public void WhatALaterRunCouldNotGoOnWith_IsRefused_AndChargesNothing()
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count(name: null));
        Assert.Contains("by its name", _rig.Error.Message);
        _rig.Follow(_rig.Source.PrivateHolisticSum(_rig.Privacy.Share(0.5, "runs"), Decay.None, () => _ => 1, 1, 0, 1));
        Assert.Contains("'runs' cannot be kept", _rig.Error.Message);
        _rig.Follow(_rig.Count()).Dispose();
        _rig.Follow(_rig.Count());
        Assert.Contains("'count' has been subscribed to already", _rig.Error.Message);

        Assert.Equal([new BudgetCharge("count", 0.5)], _rig.Privacy.Charges);
    }

    [Fact]
    public void StateHasOneHome()
    {
        var unkept = _rig.New(0);
        _rig.Source.PrivateDecayedCount(unkept.Share(1), Decay.None).Subscribe();
        Assert.Throws<InvalidOperationException>(() => unkept.KeepStateIn(_rig.Folder));

        _rig.Start(0);

        Assert.Throws<PrivacyBudgetException>(_rig.Privacy.Suspend);
        Assert.Throws<InvalidOperationException>(() => _rig.Privacy.Restore(unkept.Suspend()));
        Assert.Throws<InvalidOperationException>(() => _rig.Privacy.KeepStateIn(_rig.Folder + "2"));
    }

    [Theory]
    [InlineData("state.db", "emptied", false)]
    [InlineData("state.db", "deleted", false)]
    [InlineData("state.db", "halved", false)]
    [InlineData("state.db", "scrambled", false)]
    [InlineData("state.db-wal", "deleted", true)]
    [InlineData("state.db-wal", "halved", true)]
    [InlineData("state.db-wal", "scrambled", true)]
    public void DamagedStore_IsRefusedByName_EveryTime(string file, string damage, bool afterACrash)
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count());
        _rig.Scheduler.AdvanceTo(500);
        if (!afterACrash)
            _rig.Kept.Dispose();

        _rig.Folder = _rig.CrashImage();
        Damage(Path.Combine(_rig.Folder, file), damage);

        for (var attempt = 0; attempt < 2; attempt++)
            Assert.Contains($"{_rig.Folder} is damaged", Assert.Throws<InvalidDataException>(() => _rig.Start(500)).Message);
    }

    [Fact]
    public void WorkersFolder_IsNotAKeptOne_NorTheReverse()
    {
        using (var folder = new StateFolder(_rig.Folder))
            folder.OpenStore().Dispose();

        Assert.Contains("a worker's", Assert.Throws<InvalidDataException>(() => _rig.Start(0)).Message);

        _rig.Folder += "2";
        _rig.Start(0);
        using var kept = new StateFolder(_rig.CrashImage());
        Assert.Contains("other program's database", Assert.Throws<PrivacyBudgetException>(kept.OpenStore).Message);
    }

    [Fact]
    public void TickThatCannotBeStored_IsNeverSeen()
    {
        var disk = new Disk();
        var privacy = _rig.New(0);
        privacy.KeepIn(disk, isEmpty: true);
        _rig.Follow(_rig.Source.PrivateDecayedCount(privacy.Share(1, "count"), Decay.None));
        _rig.Scheduler.AdvanceTo(100);

        disk.OnWrite = () => throw new IOException("full");
        _rig.Scheduler.AdvanceTo(500);

        Assert.Equal([(100, 0)], _rig.Seen);
        Assert.Equal("full", _rig.Error.Message);
        Assert.False(_rig.Source.HasObservers);
    }

    [Fact]
    public void SlowDisk_HoldsUpNoProducer()
    {
        var disk = new Disk();
        var privacy = _rig.New(0);
        privacy.KeepIn(disk, isEmpty: true);
        _rig.Follow(_rig.Source.PrivateDecayedCount(privacy.Share(1, "count"), Decay.Window(1)));

        disk.OnWrite = () =>
        {
            disk.OnWrite = null;
            var producer = new Thread(() => _rig.Feed("a")) { IsBackground = true };
            producer.Start();
            Assert.True(producer.Join(TimeSpan.FromMinutes(1)));
        };
        _rig.Scheduler.AdvanceTo(200);

        Assert.Equal([(100, 0), (200, 1)], _rig.Seen);
    }

    public void Dispose() => _rig.Dispose();

    private static void Damage(string path, string damage)
    {
        var bytes = File.ReadAllBytes(path);
        var half = bytes.Length / 2;
        File.Delete(path);
        byte[] left = damage switch
        {
            "emptied" => [],
            "halved" => bytes[..half],
            "scrambled" => [.. bytes[..half], .. bytes[half..].Select(each => (byte)~each)],
            _ => null,
        };
        if (left is not null)
            File.WriteAllBytes(path, left);
    }

    private sealed class Disk : IAtomicStore
    {
        private readonly MemoryStore _store = new();

        public Action OnWrite { get; set; }

        public TResult Read<TResult>(Func<IStateStore, TResult> read) => read(_store);

        public void Write(Action<IStateStore> change)
        {
            OnWrite?.Invoke();
            change(_store);
        }
    }
}
