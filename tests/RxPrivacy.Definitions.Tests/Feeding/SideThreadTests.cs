using RxPrivacy.Definitions.Feeding;

namespace RxPrivacy.Definitions.Tests.Feeding;

public sealed class SideThreadTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);

    [Fact]
    public async Task TasksThatKeepComing_ShareOneThreadOutsideThePool()
    {
        var side = new TaskFactory(new SideThread(Patience));

        var first = await side.StartNew(() => (Thread.CurrentThread, Thread.CurrentThread.IsThreadPoolThread));
        var second = await side.StartNew(() => Thread.CurrentThread);

        Assert.Same(first.CurrentThread, second);
        Assert.False(first.IsThreadPoolThread);
    }

    [Fact]
    public async Task AfterAPause_TheThreadHasEndedAndTheNextTaskStillRuns()
    {
        var side = new TaskFactory(new SideThread(TimeSpan.Zero));

        var first = await side.StartNew(() => Thread.CurrentThread);
        Assert.True(first.Join(Patience));

        var second = await side.StartNew(() => Thread.CurrentThread).WaitAsync(Patience, TestContext.Current.CancellationToken);
        Assert.NotSame(first, second);
    }
}
