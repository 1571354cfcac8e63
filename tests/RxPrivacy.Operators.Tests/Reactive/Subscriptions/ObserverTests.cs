using System.Reactive.Concurrency;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Runtime.CompilerServices;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.Reactive.Subscriptions;

/// <summary>What an observer does, or how long it takes, harms nothing but its own subscription.</summary>
public sealed class ObserverTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Tick = TimeSpan.FromTicks(100);

    private readonly TestScheduler _scheduler = new();

    [Theory]
    [InlineData("event")]
    [InlineData("completion")]
    [InlineData("error")]
    [InlineData("suspension")]
    public async Task BusyObserver_HoldsUpNobody(string what)
    {
        var privacy = New();
        var source = new Subject<int>();
        Action act = what switch
        {
            "event" => () => source.OnNext(0),
            "completion" => source.OnCompleted,
            "error" => () => source.OnError(new IOException()),
            _ => () => privacy.Suspend(),
        };
        var returned = false;
        var ended = false;
        source.PrivateDecayedCount(privacy.Share(1), Decay.None).Subscribe(
            _ => returned = returned || Task.Run(act, TestContext.Current.CancellationToken).Wait(Patience),
            _ => ended = true,
            () => ended = true);

        await Task.Run(() => _scheduler.AdvanceTo(200), TestContext.Current.CancellationToken);

        Assert.True(returned);
        Assert.Equal(what != "event", ended);
    }

    [Fact]
    public async Task ObserverThatFeedsASynchronisedSource_DoesNotDeadlockWithAProducer()
    {
        var gate = new object();
        var subject = new Subject<int>();
        using var isObserving = new ManualResetEventSlim();
        using var isProducing = new ManualResetEventSlim();
        var source = subject.Synchronize(gate).Do(_ => isProducing.Set());
        List<double> counts = [];
        source.PrivateDecayedCount(New().Share(1), Decay.Window(1)).Subscribe(release =>
        {
            counts.Add(release.Value);
            isObserving.Set();
            isProducing.Wait(Patience);
            subject.OnNext(0);
        });

        var stop = TestContext.Current.CancellationToken;
        var timer = Task.Run(() => _scheduler.AdvanceTo(200), stop);
        isObserving.Wait(Patience, stop);
        await Task.WhenAll(timer, Task.Run(() => subject.OnNext(0), stop)).WaitAsync(Patience, stop);

        Assert.Equal([0, 2], counts);
    }

    [Fact]
    public void PerEvent_ASecondProducerLeavesItsReleaseToTheBusyOne()
    {
        var privacy = new PrivacyPipeline<int>(1, StepClock.PerEvent<int>()) { UnsafeNoise = UnsafeNoise.None };
        var source = new Subject<int>();
        List<double> counts = [];
        source.PrivateDecayedCount(privacy.Share(1), Decay.None).Subscribe(release =>
        {
            if (counts.Count == 0)
                Assert.True(Task.Run(() => source.OnNext(0), TestContext.Current.CancellationToken).Wait(Patience));

            counts.Add(Math.Round(release.Value));
        });

        source.OnNext(0);

        Assert.Equal([1, 2], counts);
    }

    [Fact]
    public void ObserverOrSourceThatThrowsAtASuspension_LosesNoState_AndTheOthersComplete()
    {
        var before = New();
        var source = new Subject<int>();
        var failure = new IOException();
        var completed = false;
        Count(before, source, "a").Subscribe(_ => { }, () => throw new FormatException());
        Count(before, source.Finally(() => throw failure), "b").Subscribe();
        Count(before, source, "c").Subscribe(_ => { }, () => completed = true);
        source.OnNext(0);

        var after = New();
        after.Restore(before.Suspend());
        List<double> counts = [];
        foreach (var name in (string[])["a", "b", "c"])
            Count(after, source, name).Subscribe(release => counts.Add(Math.Round(release.Value)));
        _scheduler.AdvanceTo(100);

        Assert.Equal([1, 1, 1], counts);
        Assert.True(completed);
        Assert.Same(failure, before.LastObserverError);
    }

    [Theory]
    [InlineData(null, false)]
    [InlineData("keys", true)]
    public void EndedSubscription_KeepsItsStateOnlyIfItHasAName(string? name, bool isKept)
    {
        var privacy = new PrivacyPipeline<string>(1, Tick, _scheduler) { Delta = 1e-6 };

        var key = FeedOneKeyAndEnd(privacy, name);
        _scheduler.AdvanceTo(1000);
        GC.Collect();

        Assert.Equal(isKept, key.IsAlive);
        Assert.Equal(1, privacy.Spent);
    }

    [Fact]
    public void TimerThatRingsEarly_IsSetOnceMore_AndDoesNotSpin()
    {
        var scheduler = new CoarseScheduler(_scheduler);
        _scheduler.AdvanceTo(3_000);
        var privacy = new PrivacyPipeline<int>(1, TimeSpan.FromMilliseconds(1), scheduler);
        var releases = 0;
        Observable.Never<int>().PrivateDecayedCount(privacy.Share(1), Decay.None).Subscribe(_ => releases++);

        _scheduler.AdvanceBy(TimeSpan.FromMilliseconds(100.5).Ticks);

        Assert.Equal(100, releases);
        Assert.InRange(scheduler.Timers, 100, 202);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference FeedOneKeyAndEnd(PrivacyPipeline<string> privacy, string name)
    {
        var source = new Subject<string>();
        var key = new string('k', 10);
        using (source.PrivateDecayedHistogram(privacy.Share(1, name), Decay.None, text => text).Subscribe())
            source.OnNext(key);

        return new(key);
    }

    private static PrivateMetric<PrivateValue> Count(PrivacyPipeline<int> privacy, IObservable<int> source, string name) =>
        source.PrivateDecayedCount(privacy.Share(0.25, name), Decay.None);

    private PrivacyPipeline<int> New() => new(1, Tick, _scheduler) { UnsafeNoise = UnsafeNoise.None };

    /// <summary>Drops the part of a millisecond from each wait, as the system's timers do.</summary>
    private sealed class CoarseScheduler(TestScheduler clock) : IScheduler
    {
        public int Timers { get; private set; }

        public DateTimeOffset Now => clock.Now;

        public IDisposable Schedule<TState>(TState state, Func<IScheduler, TState, IDisposable> action) =>
            Schedule(state, TimeSpan.Zero, action);

        public IDisposable Schedule<TState>(TState state, DateTimeOffset dueTime, Func<IScheduler, TState, IDisposable> action) =>
            Schedule(state, dueTime - Now, action);

        public IDisposable Schedule<TState>(TState state, TimeSpan dueTime, Func<IScheduler, TState, IDisposable> action)
        {
            Timers++;
            var whole = TimeSpan.FromMilliseconds((long)dueTime.TotalMilliseconds);
            return clock.Schedule(state, whole, (_, passed) => action(this, passed));
        }
    }
}
