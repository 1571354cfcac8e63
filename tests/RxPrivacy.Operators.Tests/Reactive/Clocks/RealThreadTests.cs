using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Reactive.Threading.Tasks;

namespace RxPrivacy.Operators.Tests.Reactive.Clocks;

public sealed class RealThreadTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Theory]
    [InlineData(1)]
    [InlineData(60)]
    public async Task ManyThreadsAndATimer_LoseNoEventAndNoTick_AndNeverOverlap(int milliseconds)
    {
        var tick = TimeSpan.FromMilliseconds(milliseconds);
        var privacy = new PrivacyPipeline<int>(1, tick) { UnsafeNoise = UnsafeNoise.None };
        var source = new Subject<int>();
        int inside = 0, overlaps = 0, released = 0, sent = 0;
        var releases = source.PrivateDecayedCount(privacy.Share(1), Decay.Window(1)).Do(_ =>
        {
            Interlocked.Add(ref overlaps, Interlocked.Increment(ref inside) - 1);
            Thread.Yield();
            Interlocked.Decrement(ref inside);
            Interlocked.Increment(ref released);
        }).ToList().Timeout(Patience).ToTask();

        Thread[] threads = [.. Enumerable.Range(0, 4).Select(_ => new Thread(() =>
        {
            for (var i = 0; i < 100_000 || (Volatile.Read(ref released) < 5 && !releases.IsCompleted); i++)
                source.OnNext(Interlocked.Increment(ref sent));
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
        source.OnCompleted();
        var all = await releases;

        Assert.Equal(0, overlaps);
        Assert.Equal(sent, all.Sum(release => release.Value));
        Assert.All(all.Zip(all.Skip(1)), pair => Assert.Equal(tick, pair.Second.Time - pair.First.Time));
    }

    [Fact]
    public async Task Disposal_DoesNotWaitForABusyObserver()
    {
        var privacy = new PrivacyPipeline<int>(1, TimeSpan.FromMilliseconds(1));
        var source = new Subject<int>();
        TaskCompletionSource entered = new(TaskCreationOptions.RunContinuationsAsynchronously), mayLeave = new();
        var subscription = source.PrivateDecayedCount(privacy.Share(1), Decay.None).Subscribe(_ =>
        {
            entered.TrySetResult();
            mayLeave.Task.Wait(Patience * 2);
        });
        await entered.Task.WaitAsync(Patience, TestContext.Current.CancellationToken);

        var disposal = Task.Run(subscription.Dispose, TestContext.Current.CancellationToken);
        await disposal.WaitAsync(Patience, TestContext.Current.CancellationToken);

        Assert.False(source.HasObservers);
        mayLeave.SetResult();
    }
}
