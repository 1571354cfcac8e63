using System.Reactive.Linq;

namespace RxPrivacy.Storage.Tests;

/// <summary>A kept pipeline goes on after a stop or a crash.</summary>
public sealed class KeptStateTests : IDisposable
{
    private readonly KeptRig _rig = new();

    [Fact]
    public void AfterAStop_ItGoesOnWithItsOpenTick_AndRepeatsNothing()
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count());
        _rig.Feed("a");
        _rig.Scheduler.AdvanceTo(150);
        _rig.Feed("b");
        _rig.Kept.Dispose();
        Assert.True(_rig.IsCompleted);

        _rig.Start(350);
        _rig.Follow(_rig.Count());
        _rig.Feed("c");
        _rig.Scheduler.AdvanceTo(400);

        Assert.Equal([(200, 2), (300, 2), (400, 3)], _rig.Seen);
        Assert.Equal([new BudgetCharge("count", 0.5)], _rig.Privacy.Charges);
    }

    [Fact]
    public void AfterACrash_OnlyTheOpenTickIsLost_AndTheCapHolds()
    {
        _rig.Start(0, cap: 2);
        _rig.Follow(_rig.Count());
        _rig.Feed("a", "a", "b");
        _rig.Scheduler.AdvanceTo(150);
        _rig.Feed("c");
        _rig.Folder = _rig.CrashImage();

        _rig.Start(250, cap: 2);
        _rig.Follow(_rig.Count());
        _rig.Feed("a", "b", "b");
        _rig.Scheduler.AdvanceTo(300);

        Assert.Equal([(200, 3), (300, 4)], _rig.Seen);
    }

    [Fact]
    public void ChargeIsStored_BeforeTheSourceIsTouched()
    {
        string image = null;
        _rig.Start(0);
        var source = Observable.Defer(() => Observable.Never(image = _rig.CrashImage()));
        source.PrivateDecayedCount(_rig.Privacy.Share(0.75, "first"), Decay.None).Subscribe();
        _rig.Folder = image;

        _rig.Start(0);
        _rig.Follow(_rig.Count("second"));

        Assert.Contains("spent by 'first' (0.75)", Assert.IsType<PrivacyBudgetException>(_rig.Error).Message);
    }

    [Theory]
    [InlineData("count")]
    [InlineData("any window")]
    [InlineData("selected keys")]
    [InlineData("groups")]
    [InlineData("quantiles")]
    [InlineData("distinct")]
    public void CrashWhileAnObserverIsTold_RepeatsThatReleaseUnchanged_AndLosesNone(string kind)
    {
        List<(string Release, string Image)> first = [];
        _rig.Start(0, isNoisy: true);
        Texts(kind).Subscribe(text => first.Add((text, _rig.CrashImage())));
        _rig.Feed([.. Enumerable.Repeat("word", 5000)]);
        _rig.Scheduler.AdvanceTo(100);
        _rig.Scheduler.Sleep(300);
        _rig.Scheduler.AdvanceTo(450);
        Assert.Equal(4, first.Count);

        foreach (var (place, (release, image)) in first.Index())
        {
            List<string> again = [];
            _rig.Folder = image;
            _rig.Start(450, isNoisy: true);
            Texts(kind).Subscribe(again.Add);
            _rig.Scheduler.AdvanceTo(460);

            // It is the ticks up to the fourth that come, so the one at the crash lies this far from the end.
            Assert.Equal(release, again[^(4 - place)]);
            Assert.Equal(first[(4 - again.Count)..(place + 1)].Select(seen => seen.Release), again[..^(3 - place)]);
        }
    }

    [Theory]
    [InlineData(1, "a b c")]
    [InlineData(3, "")]
    public void StoppedByTheObserverAmongATicksGroups_GivesThatTickAgain(int taken, string again)
    {
        IObservable<PrivateValue> Counts() =>
            _rig.Source.PrivateDecayedCount(_rig.Privacy.Share(1, "n").By(word => word, ["a", "b", "c"]), Decay.None);
        _rig.Start(0);
        Counts().Take(taken).Subscribe(_ => { }, _rig.Kept.Dispose);
        _rig.Scheduler.AdvanceTo(100);

        List<PrivateGroup> groups = [];
        _rig.Start(150);
        Counts().Subscribe(count => groups.Add(count.Group));
        _rig.Scheduler.AdvanceTo(160);

        Assert.Equal(again, string.Join(' ', groups));
    }

    [Fact]
    public void ReleasesThatNobodyTook_ComeInTheNextRun()
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count().Take(2));
        _rig.Scheduler.Sleep(500);
        _rig.Scheduler.AdvanceTo(510);
        _rig.Kept.Dispose();

        _rig.Start(510);
        _rig.Count().Subscribe(release => Assert.NotEqual(400, release.Time.UtcTicks));
        Assert.ThrowsAny<Exception>(() => _rig.Scheduler.AdvanceTo(520));
        _rig.Kept.Dispose();

        _rig.Start(520);
        _rig.Follow(_rig.Count());
        _rig.Scheduler.AdvanceTo(530);

        Assert.Equal([(400, 0), (500, 0)], _rig.Seen);
    }

    [Fact]
    public void RecordedRangeThatIsReplayedAfterACrash_CountsNoEventTwice()
    {
        var clock = StepClock.Recorded<int>(KeptRig.Tick, tick => new(tick * 100, default), default, new(2_500_000, default));
        List<double> Run(Action onRelease)
        {
            List<double> totals = [];
            var privacy = new PrivacyPipeline<int>(1, clock) { UnsafeNoise = UnsafeNoise.None };
            using var kept = privacy.KeepStateIn(_rig.Folder);
            var counts = Observable.Range(0, 25_000).PrivateDecayedCount(privacy.Share(1, "count"), Decay.None);
            counts.Do(_ => onRelease()).Subscribe(release => totals.Add(Math.Round(release.Value)));
            return totals;
        }

        string image = null;
        Run(() => image ??= _rig.CrashImage());
        Assert.Empty(Run(() => { }));
        _rig.Folder = image;

        Assert.Equal(Enumerable.Range(1, 25_000).Select(count => (double)count), Run(() => { }));
    }

    [Fact]
    public void RecordedRangeThatFailsAndIsRunAgain_CountsNoEventTwice()
    {
        var clock = StepClock.Recorded<string>(KeptRig.Tick, _ => default, default, new(100, default));
        foreach (var fails in (bool[])[true, true, false])
        {
            _rig.New(0);
            _rig.Start(new PrivacyPipeline<string>(1, clock) { UnsafeNoise = UnsafeNoise.None });
            _rig.Follow(_rig.Count());
            _rig.Feed("a", "b");
            if (fails)
                _rig.Source.OnError(new IOException());
            else
                _rig.Source.OnCompleted();

            _rig.Kept.Dispose();
        }

        Assert.Equal([(100, 2)], _rig.Seen);
    }

    [Theory]
    [InlineData(true, 200)]
    [InlineData(false, 100)]
    public void StopWhileAnObserverIsTold_RepeatsTheRelease_UnlessTheObserverItselfStops(bool byObserver, long nextSeen)
    {
        _rig.Start(0);
        _rig.Count().Subscribe(_ =>
        {
            if (byObserver)
                _rig.Kept.Dispose();
            else
                Task.Run(_rig.Kept.Dispose, TestContext.Current.CancellationToken).Wait(TimeSpan.FromMinutes(1));
        });
        _rig.Scheduler.AdvanceTo(100);

        _rig.Start(100);
        _rig.Follow(_rig.Count());
        _rig.Scheduler.AdvanceTo(200);

        Assert.Equal(nextSeen, _rig.Seen[0].End);
    }

    [Fact]
    public void UnseenQuantiles_KeepTheirRanks_WhenTheNextRunAsksForOthers()
    {
        List<PrivateValues<double>> seen = [];
        void Run(params double[] ranks)
        {
            _rig.Start(100 * seen.Count);
            _rig.Source.PrivateQuantiles(_rig.Privacy.Share(1, "q"), Decay.None, word => word.Length, 0, 9, ranks, resolution: 9)
                .Subscribe(release =>
                {
                    seen.Add(release);
                    _rig.Folder = _rig.CrashImage();
                });
            _rig.Feed([.. Enumerable.Range(0, 9000).Select(number => new string('x', number % 9))]);
            _rig.Scheduler.AdvanceTo(110);
        }

        Run(0.1, 0.9);
        Run(0.9, 0.99);

        Assert.Equal(seen[0][0.9], seen[1][0.9]);
        Assert.True(seen[1][0.9].HasValue);
        Assert.False(seen[1][0.99].HasValue);
    }

    [Fact]
    public void StepPerEvent_GoesOnAfterACrash()
    {
        void Run()
        {
            _rig.New(0);
            _rig.Start(new PrivacyPipeline<string>(1, StepClock.PerEvent<string>()) { UnsafeNoise = UnsafeNoise.None });
            _rig.Follow(_rig.Count());
            _rig.Feed("a", "b");
            _rig.Folder = _rig.CrashImage();
        }

        Run();
        Run();

        Assert.Equal([(0, 3), (0, 4)], _rig.Seen);
    }

    [Fact]
    public void SuspendedState_MovesIntoAnEmptyFolder_AndIntoNoOther()
    {
        var before = _rig.New(0, cap: 1);
        _rig.Source.PrivateDecayedCount(before.Share(0.5, "count"), Decay.None).Subscribe();
        _rig.Feed("a");
        var state = before.Suspend();
        var restored = _rig.New(50, cap: 1);
        restored.Restore(state);
        _rig.Start(restored);
        _rig.Kept.Dispose();

        var twin = _rig.New(50, cap: 1);
        twin.Restore(state);
        Assert.Throws<InvalidOperationException>(() => twin.KeepStateIn(_rig.Folder));

        _rig.Start(50, cap: 1);
        _rig.Follow(_rig.Count());
        _rig.Feed("a", "b");
        _rig.Scheduler.AdvanceTo(100);
        Assert.Equal([(100, 2)], _rig.Seen);
    }

    [Fact]
    public void MetricThatARunLeavesOut_WaitsForALaterOne()
    {
        _rig.Start(0);
        _rig.Follow(_rig.Count());
        _rig.Feed("a");
        _rig.Kept.Dispose();
        _rig.Start(100);
        _rig.Follow(_rig.Count("other"));
        _rig.Kept.Dispose();

        _rig.Start(150);
        _rig.Follow(_rig.Count());
        _rig.Scheduler.AdvanceTo(200);

        Assert.Equal([(100, 1), (200, 1)], _rig.Seen);
        Assert.Equal(1, _rig.Privacy.Spent);
    }

    // If this fails, kept folders can no longer be read: raise the format version and migrate them. The sample is a crash image,
    // taken as the observer was told of the first tick, in which "a", "a" and "b" had come.
    [Theory]
    [InlineData("v1")]
    [InlineData("v2-early")]
    [InlineData("v2")]
    public void SampleOfEachFormatVersion_GoesOn(string version)
    {
        _rig.Folder = _rig.Copy(Path.Combine(AppContext.BaseDirectory, "Samples", version));

        _rig.Start(250, cap: 2);
        _rig.Follow(_rig.Count());
        _rig.Feed("a", "b", "b");
        _rig.Scheduler.AdvanceTo(300);

        Assert.Equal([(100, 3), (200, 3), (300, 4)], _rig.Seen);
        Assert.Equal([new BudgetCharge("count", 0.5)], _rig.Privacy.Charges);
    }

    public void Dispose() => _rig.Dispose();

    private static string Text<TKey>(PrivateValues<TKey> release) => $"{release.Time:O} {string.Join(' ', release)}";

    private IObservable<string> Texts(string kind)
    {
        var share = _rig.Privacy.Share(1, kind);
        var source = _rig.Source;
        return kind switch
        {
            "count" => source.PrivateDecayedCount(share, Decay.None).Select(count => $"{count.Time:O} {count}"),
            "any window" => source.PrivateAnyWindowSum(share, Decay.Window(8), word => word.Length, 0, 9)
                .Select(history => $"{history.Time:O} {history.Over(1)} {history.Over(3)}"),
            "selected keys" => source.PrivateDecayedHistogram(share, Decay.Window(2), word => word).Select(Text),
            "groups" => source.PrivateQuantiles(share.By(word => word[..1]), Decay.Window(2), word => word.Length, 0, 9, [0.5])
                .Select(release => $"{release.Group} {Text(release)}"),
            "quantiles" => source.PrivateQuantiles(share, Decay.Window(2), word => word.Length, 0, 9, [0.5, 0.9]).Select(Text),
            _ => source.PrivateDistinctCount(share, word => word, Decay.Window(2)).Select(count => $"{count.Time:O} {count}"),
        };
    }
}
