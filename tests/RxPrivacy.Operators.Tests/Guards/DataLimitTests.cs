using System.Reactive.Linq;
using RxPrivacy.Privacy.Noise;
using RxPrivacy.State;

namespace RxPrivacy.Operators.Tests.Guards;

/// <summary>Data past a limit stops the pipeline by name. Limits that take gigabytes are tried at a smaller size.</summary>
public sealed class DataLimitTests
{
    [Fact]
    public void ATable_HoldsAsManyEntriesAsItsLimit_AndStopsAtTheNext()
    {
        var table = new Table<int, int>("items", (archive, k) => archive.Pass(k), (archive, n) => archive.Pass(n), limit: 1000);
        for (var i = 0; i < 2000; i++)
            table.Edit(i % 1000)++;

        Assert.Contains("limit of 1,000 items", Assert.Throws<PrivacyLimitException>(() => table.Edit(1000)++).Message);
    }

    [Fact]
    public void OpenTicks_StopPastTheirLimit_WhichCountsNoClosedTick()
    {
        var open = new OpenTicks<Table<int, int>>(_ => Table.Of<int, int>("items"), limit: 1000);
        for (var tick = 0; tick < 1000; tick++)
            open[tick].Edit(0)++;

        open.Take(0);
        open[1000].Edit(0)++;

        Assert.Contains("limit of 1,000 open ticks", Assert.Throws<PrivacyLimitException>(() => open[1001]).Message);
    }

    [Theory]
    [InlineData(1024, 1)]
    [InlineData(1025, 0)]
    public void AnUnlistedKey_CountsUpToTheLongestAllowed(int length, int selected)
    {
        var pipeline = Sale.Recorded(ticks: 1, delta: 1e-6);
        var sales = Observable.Repeat(new Sale(0, Shop: new string('k', length)), 200);

        var release = sales.PrivateDecayedHistogram(pipeline.Share(1), Decay.None, sale => sale.Shop).All()[0];

        Assert.Equal(selected, release.Count);
        Assert.Equal(200 * (1 - selected), pipeline.Skipped.GetValueOrDefault(SkipReason.KeyTooLong));
    }

    [Fact]
    public void KeysSelectedLate_StopThePipelineBeforeTheyTakeTheirMemory()
    {
        const int Keys = 1 << 13;
        const int Ticks = (1 << 15) + 1;
        var pipeline = Sale.Recorded(Ticks, delta: 1e-6, epsilon: 1e6);
        var sales = Enumerable.Range(0, 3 * Keys).Select(i => new Sale(Ticks - 1, Shop: $"{i % Keys}")).ToObservable();
        var releases = sales.PrivateDecayedHistogram(pipeline.Share(1), Decay.Window(Ticks), sale => sale.Shop);
        var before = GC.GetAllocatedBytesForCurrentThread();

        var stop = Assert.Throws<PrivacyLimitException>(() => releases.All());

        Assert.Contains("268,435,456 selected keys × ticks remembered", stop.Message);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 256 << 20);
    }

    [Fact]
    public void RunningOutOfMemoryInATick_FailsTheSequence_AndNothingMoreIsReleased()
    {
        var pipeline = Sale.Recorded(ticks: 3, noise: new UnsafeNoise(_ => new NoMemory()));
        List<PrivateValue> releases = [];
        Exception failure = null;

        using var subscription = Observable.Return(new Sale(0))
            .PrivateDecayedCount(pipeline.Share(1), Decay.None)
            .Subscribe(releases.Add, error => failure = error);

        Assert.IsType<InsufficientMemoryException>(failure);
        Assert.Empty(releases);
    }

    private sealed class NoMemory : NoiseSource
    {
        public override void Perturb(ReadOnlySpan<Int128> exact, Distribution noise, Span<double> noisy) =>
            throw new InsufficientMemoryException();
    }
}
