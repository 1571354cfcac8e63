using System.Reactive.Concurrency;
using System.Reactive.Subjects;

namespace RxPrivacy.Operators.Tests.State;

/// <summary>
/// A pipeline under a cap of 3 events in 4 minutes goes on from the bytes that each format version wrote. In the first minute Ann
/// saw "home" and "cart", and Bob "rare". Cy saw "cart" in the second, in the middle of which the pipeline was suspended.
/// </summary>
public sealed class CappedSampleTests : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromMinutes(1);

    private readonly HistoricalScheduler _scheduler = new(DateTimeOffset.UnixEpoch + (Tick * 1.5));
    private readonly Subject<(string User, string Page)> _source = new();
    private PrivacyPipeline<(string User, string Page)> _privacy;
    private PrivateValue _carts;
    private PrivateValue _active;
    private string[] _pages;

    public void Dispose() => _source.Dispose();

    [Theory]
    [InlineData("v1", 3)]
    [InlineData("v2-early", 4)]
    [InlineData("v2", 4)]
    public void Cap_GoesOnFromWhatWasUsed_AndIsTheMetricsOwnFromTheNextPeriod(string version, int inFirstPeriod)
    {
        Resume(version);

        See("ann", "cart", "cart", "cart");
        AdvanceTo(3);
        See("ann", "cart");
        AdvanceTo(4);
        Assert.Equal(inFirstPeriod, _carts.Value, tolerance: 1e-6);

        See("ann", "home", "home", "home", "cart", "cart", "cart", "cart");
        AdvanceTo(5);
        Assert.Equal(inFirstPeriod + 3, _carts.Value, tolerance: 1e-6);
    }

    [Theory]
    [InlineData("v1", 0, 3)]
    [InlineData("v2-early", 1, 1)]
    [InlineData("v2", 1, 1)]
    public void ActiveUsers_KeepTheCapAndTheNoiseThatTheyBeganWith(string version, int users, double noise)
    {
        Resume(version);

        See("ann", "home");
        AdvanceTo(3);
        See("ann", "home");
        AdvanceTo(7);

        Assert.Equal(users, _active.Value, tolerance: 1e-6);
        var restored = _active.StdDev;
        var clock = new HistoricalScheduler(DateTimeOffset.UnixEpoch);
        _source.PrivateDistinctUsers(New(clock).Share(0.25), Decay.Window(4)).Subscribe(release => _active = release);
        clock.AdvanceBy(Tick * 7);
        Assert.Equal(noise, restored / _active.StdDev, tolerance: 0.01);
    }

    [Theory]
    [InlineData("v1")]
    [InlineData("v2-early")]
    [InlineData("v2")]
    public void UserOnBothSidesOfTheUpgrade_CountsOnceTowardAKey(string version)
    {
        Resume(version);

        See("bob", "rare");
        AdvanceTo(3);
        See("bob", "rare");
        AdvanceTo(10);

        Assert.Equal(["cart"], _pages);
    }

    [Fact]
    public void Format1_CountsPeriodsUntilItsLongestEpochEnds_AndThenPeople()
    {
        Resume("v1");

        AdvanceTo(5);
        See("bob", "rare");
        AdvanceTo(10);
        Assert.Equal(["cart", "rare"], _pages);

        See("dan", "solo");
        AdvanceTo(14);
        See("dan", "solo");
        AdvanceTo(20);
        Assert.Equal(["cart", "rare"], _pages);
    }

    private static PrivacyPipeline<(string User, string Page)> New(HistoricalScheduler scheduler) =>
        new(1e6, Tick, scheduler)
        {
            Delta = 1e-6,
            UnsafeNoise = UnsafeNoise.None,
            User = UserCap.Of(((string User, string Page) view) => view.User, maxEvents: 3, per: Tick * 4),
        };

    private void Resume(string version) =>
        Resume(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "State", "Samples", $"{version}-capped.bin")));

    private void Resume(byte[] state)
    {
        _privacy = New(_scheduler);
        _privacy.Restore(state);
        _source.PrivateDecayedCount(_privacy.Share(0.25, "carts"), Decay.None, view => view.Page == "cart")
            .Subscribe(release => _carts = release);
        _source.PrivateDistinctUsers(_privacy.Share(0.25, "active"), Decay.Window(4)).Subscribe(release => _active = release);
        _source.PrivateDecayedHistogram(_privacy.Share(0.5, "pages"), Decay.Window(10), view => view.Page)
            .Subscribe(release => _pages = [.. release.Keys]);
    }

    private void See(string user, params string[] pages) => Array.ForEach(pages, page => _source.OnNext((user, page)));

    // Each time it also goes through the present format.
    private void AdvanceTo(int minute)
    {
        _scheduler.AdvanceTo(DateTimeOffset.UnixEpoch + (Tick * minute));
        Resume(_privacy.Suspend());
    }
}
