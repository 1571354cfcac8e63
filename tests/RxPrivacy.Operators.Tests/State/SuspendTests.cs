using System.Reactive.Linq;
using System.Reactive.Subjects;
using System.Text;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.State;

public sealed class SuspendTests : IDisposable
{
    private static readonly TimeSpan Tick = TimeSpan.FromTicks(100);

    private readonly TestScheduler _scheduler = new();
    private readonly Subject<string> _source = new();
    private readonly List<(long End, double Value)> _seen = [];
    private Exception _error;
    private bool _completed;

    [Fact]
    public void Restored_GoesOnWithItsOpenTickAndItsItems_AtNoNewCharge()
    {
        var state = SuspendedAt150();
        Assert.True(_completed);
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode];
        Assert.All(encodings, encoding => Assert.Equal(-1, state.AsSpan().IndexOf(encoding.GetBytes("alice"))));

        AssertGoesOn(state);
    }

    // If this fails, saved states can no longer be read: raise the format version and migrate them.
    [Fact]
    public void SampleOfFormatVersion1_GoesOn()
    {
        _seen.Add((100, 1));
        _scheduler.AdvanceTo(150);

        AssertGoesOn(File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "State", "Samples", "v1.bin")));
    }

    [Fact]
    public void RestoredWithinATick_AUsersEarlierEventStillComesFirst()
    {
        PrivacyPipeline<string> Capped() => new(1, Tick, _scheduler)
        {
            UnsafeNoise = UnsafeNoise.None,
            User = UserCap.Of((string word) => word[0], maxEvents: 1),
        };

        void Feed(PrivacyPipeline<string> privacy, params string[] words)
        {
            var sums = _source.PrivateDecayedSum(privacy.Share(1), Decay.None, word => word.Length, 0, 10);
            sums.Subscribe(release => _seen.Add((release.Time.UtcTicks, Math.Round(release.Value))));
            Array.ForEach(words, _source.OnNext);
        }

        var (before, after) = (Capped(), Capped());
        Feed(before, "x", "y", "a");
        after.Restore(before.Suspend());
        Feed(after, "aaaaa");
        _scheduler.AdvanceTo(100);

        Assert.Equal([(100, 3)], _seen);
    }

    [Fact]
    public void PerEvent_AStepThatWaitsAtTheSuspension_IsReleasedAfterIt()
    {
        static PrivacyPipeline<string> PerEvent() => new(1, StepClock.PerEvent<string>()) { UnsafeNoise = UnsafeNoise.None };
        var before = PerEvent();
        var after = PerEvent();
        _source.PrivateDecayedCount(before.Share(1, "count"), Decay.None).Subscribe(_ =>
        {
            _source.OnNext("waits");
            after.Restore(before.Suspend());
        });
        _source.OnNext("first");

        List<double> counts = [];
        _source.PrivateDecayedCount(after.Share(1, "count"), Decay.None).Subscribe(count => counts.Add(Math.Round(count.Value)));
        _source.OnNext("third");

        Assert.Equal([2, 3], counts);
    }

    [Fact]
    public void Suspended_CanNeitherMeasureNorBeSavedAgain()
    {
        var privacy = New();
        privacy.Suspend();

        Follow(privacy, 0.1, Decay.None);

        Assert.IsType<PrivacyBudgetException>(_error);
        Assert.Throws<PrivacyBudgetException>(privacy.Suspend);
    }

    [Fact]
    public void RestoredShare_IsTakenUpOnlyOnce()
    {
        var privacy = New();
        privacy.Restore(SuspendedAt150());

        Follow(privacy, 0.75, Decay.None);
        Assert.Null(_error);
        Follow(privacy, 0.75, Decay.None);
        Assert.IsType<PrivacyBudgetException>(_error);
    }

    [Fact]
    public void ChangedSettings_AreRefusedByName()
    {
        var state = SuspendedAt150();
        Assert.Contains("'epsilon'", Assert.Throws<PrivacyBudgetException>(() => New(epsilon: 2).Restore(state)).Message);

        var privacy = New();
        privacy.Restore(state);
        Follow(privacy, 0.75, Decay.Window(3));

        Assert.Contains("'window'", Assert.IsType<PrivacyBudgetException>(_error).Message);
        Assert.Throws<InvalidOperationException>(() => privacy.Restore(state));
    }

    [Fact]
    public void DamagedState_IsRefused()
    {
        var state = SuspendedAt150();
        for (var at = 0; at < state.Length; at += 7)
        {
            byte[] flipped = [.. state[..at], (byte)~state[at], .. state[(at + 1)..]];
            Assert.Throws<InvalidDataException>(() => New().Restore(flipped));
            Assert.Throws<InvalidDataException>(() => New().Restore(state.AsSpan(0, at)));
        }
    }

    public void Dispose() => _source.Dispose();

    private PrivacyPipeline<string> New(double epsilon = 1) => new(epsilon, Tick, _scheduler) { UnsafeNoise = UnsafeNoise.None };

    private void Follow(PrivacyPipeline<string> privacy, double share, Decay decay) =>
        _source.PrivateDistinctCount(privacy.Share(share, "people"), name => name, decay).Subscribe(
            release => _seen.Add((release.Time.UtcTicks, Math.Round(release.Value, 6))),
            error => _error = error,
            () => _completed = true);

    private byte[] SuspendedAt150()
    {
        var privacy = New();
        Follow(privacy, 0.75, Decay.None);
        _source.OnNext("alice");
        _scheduler.AdvanceTo(150);
        _source.OnNext("bob");
        return privacy.Suspend();
    }

    private void AssertGoesOn(byte[] state)
    {
        _scheduler.AdvanceTo(350);
        var privacy = New();
        privacy.Restore(state);
        Follow(privacy, 0.75, Decay.None);
        _source.OnNext("alice");
        _source.OnNext("carol");
        _scheduler.AdvanceTo(400);

        Assert.Equal([(100, 1), (200, 2), (300, 2), (400, 3)], _seen);
        Assert.Equal([new BudgetCharge("people", 0.75)], privacy.Charges);
    }
}
