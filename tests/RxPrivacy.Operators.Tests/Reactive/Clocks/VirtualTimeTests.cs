using System.Reactive.Concurrency;
using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.Reactive.Clocks;

/// <summary>Ticks are 100 units of virtual time. Subscriptions begin at 200 and are disposed at 1000 unless said.</summary>
public sealed class VirtualTimeTests : ReactiveTest
{
    private static readonly TimeSpan Tick = TimeSpan.FromTicks(100);

    private readonly TestScheduler _scheduler = new();

    [Fact]
    public void Never_ReleasesEveryEmptyTick_UntilDisposed()
    {
        var source = _scheduler.CreateHotObservable<int>();

        _scheduler.Start(() => Sums(source, ByArrival()), disposed: 450).Messages.AssertEqual(OnNext(300, 0.0), OnNext(400, 0.0));

        source.Subscriptions.AssertEqual(Subscribe(200, 450));
        Assert.Equal(450, _scheduler.Clock);
    }

    [Fact]
    public void ByArrival_AnEventOnABoundaryBelongsToTheNextTick_AndTheLastTickWaitsForItsEnd()
    {
        var source = _scheduler.CreateHotObservable(
            OnNext(150, 9), OnNext(210, 1), OnNext(299, 2), OnNext(300, 4), OnNext(510, 8), OnCompleted<int>(520));

        _scheduler.Start(() => Sums(source, ByArrival())).Messages.AssertEqual(
            OnNext(300, 3.0), OnNext(400, 7.0), OnNext(500, 4.0), OnNext(600, 8.0), OnCompleted<double>(600));
    }

    [Fact]
    public void SourceFails_TheErrorFollowsAtOnce_AndTheOpenTickIsNotReleased()
    {
        var error = new IOException();
        var source = _scheduler.CreateHotObservable(OnNext(210, 1), OnNext(310, 2), OnError<int>(350, error));

        _scheduler.Start(() => Sums(source, ByArrival())).Messages.AssertEqual(OnNext(300, 1.0), OnError<double>(350, error));

        source.Subscriptions.AssertEqual(Subscribe(200, 350));
    }

    [Fact]
    public void LateTimer_ReleasesEveryMissedTick_AndDoesNotDrift()
    {
        var source = new Subject<int>();
        List<(long At, long End, double Value)> seen = [];
        var sums = source.PrivateWindowSum(ByArrival().Share(1), 1, x => x, 0, 10);
        sums.Subscribe(release => seen.Add((_scheduler.Clock, release.Time.UtcTicks, release.Value)));

        _scheduler.Sleep(250);
        source.OnNext(5);
        _scheduler.Sleep(80);
        _scheduler.AdvanceTo(500);

        Assert.Equal([(330, 100, 0), (330, 200, 0), (330, 300, 5), (400, 400, 0), (500, 500, 0)], seen);
    }

    [Fact]
    public void ByEventTime_GraceDecidesWhatIsLate_AndAFutureEventWaitsWithoutMovingTheClock()
    {
        var clock = StepClock.EventTime<int>(Tick, time => new(time, TimeSpan.Zero), TimeSpan.FromTicks(30), _scheduler);
        var privacy = new PrivacyPipeline<int>(1, clock) { UnsafeNoise = UnsafeNoise.None };
        var source = _scheduler.CreateHotObservable(
            OnNext(205, 550), OnNext(210, 150), OnNext(220, 215), OnNext(329, 299), OnNext(330, 299), OnNext(340, 310));

        var counts = source.PrivateDecayedCount(privacy.Share(1), Decay.Window(1));
        _scheduler.Start(() => counts.Select(release => release.Value), disposed: 700).Messages.AssertEqual(
            OnNext(330, 2.0), OnNext(430, 1.0), OnNext(530, 0.0), OnNext(630, 1.0));

        Assert.Equal(2, privacy.Skipped[SkipReason.Late]);
    }

    [Fact]
    public void Recorded_ReleasesTheWholeRangeOnCompletion_AndSkipsWhatLiesOutside()
    {
        var privacy = Sale.Recorded(3);
        var source = new Subject<Sale>();
        List<PrivateValue> seen = [];
        source.PrivateDecayedCount(privacy.Share(1), Decay.Window(1)).Subscribe(seen.Add);
        foreach (var minute in (double[])[2.9, -0.1, 0, 3, 2])
            source.OnNext(new(minute));
        Assert.Empty(seen);

        source.OnCompleted();

        Assert.Equal([(1, 1), (2, 0), (3, 2)], seen.Select(r => ((r.Time - Sale.Start).TotalMinutes, r.Value)));
        Assert.Equal(2, privacy.Skipped[SkipReason.OutOfRange]);
    }

    [Fact]
    public void PerEvent_ARejectedOrBadEventIsAStepOfZero()
    {
        var source = _scheduler.CreateHotObservable(
            OnNext(210, 1), OnNext(220, 7), OnNext(230, 2), OnNext(240, 0), OnCompleted<int>(250));

        var sums = source.PrivateWindowSum(PerEvent().Share(1), 2, x => 4 / x, 0, 10, x => x != 7);
        _scheduler.Start(() => sums.Select(release => release.Value)).Messages.AssertEqual(
            OnNext(210, 4.0), OnNext(220, 4.0), OnNext(230, 2.0), OnNext(240, 2.0), OnCompleted<double>(250));
    }

    [Fact]
    public void PerEventWithoutAScheduler_DatesNothing()
    {
        var privacy = new PrivacyPipeline<int>(1, StepClock.PerEvent<int>());

        var counts = Observable.Range(0, 2).PrivateDecayedCount(privacy.Share(1), Decay.None);

        Assert.Equal([default, default], counts.Select(release => release.Time).All());
    }

    [Fact]
    public void ObserverThatFeedsTheSource_IsNeverReenteredAndNeverRecurses()
    {
        var source = new Subject<int>();
        var depth = 0;
        var deepest = 0;
        var last = 0.0;
        source.PrivateDecayedCount(PerEvent().Share(1), Decay.None).Subscribe(release =>
        {
            depth++;
            deepest = Math.Max(deepest, depth);
            last = Math.Round(release.Value);
            if (last < 50_000)
                source.OnNext(0);
            depth--;
        });

        source.OnNext(0);

        Assert.Equal((1, 50_000), (deepest, last));
    }

    [Fact]
    public void DisposalInsideABacklog_StopsItAtOnce()
    {
        var source = new Subject<Sale>();
        var seen = 0;
        source.PrivateDecayedCount(Sale.Recorded(1_000_000).Share(1), Decay.Window(1)).Do(_ => seen++).Take(3).Subscribe();

        source.OnCompleted();

        Assert.Equal(3, seen);
    }

    [Fact]
    public void ObserverThatThrows_IsNotCaught() =>
        Assert.Throws<IOException>(() =>
        {
            var counts = Observable.Never<int>().PrivateDecayedCount(ByArrival().Share(1), Decay.None);
            counts.Subscribe(_ => throw new IOException());
            _scheduler.AdvanceTo(100);
        });

    [Fact]
    public void EndlessSynchronousSource_IsStoppedByTake()
    {
        var endless = Observable.Repeat(0, CurrentThreadScheduler.Instance);

        Assert.Equal([1, 2, 3], endless.PrivateDecayedCount(PerEvent().Share(1), Decay.None).Take(3).Values());
    }

    private static IObservable<double> Sums(IObservable<int> source, PrivacyPipeline<int> privacy) =>
        source.PrivateWindowSum(privacy.Share(1), Tick * 2, x => x, 0, 10).Select(release => release.Value);

    private PrivacyPipeline<int> ByArrival() => new(1, Tick, _scheduler) { UnsafeNoise = UnsafeNoise.None };

    private PrivacyPipeline<int> PerEvent() => new(1, StepClock.PerEvent<int>(_scheduler)) { UnsafeNoise = UnsafeNoise.None };
}
