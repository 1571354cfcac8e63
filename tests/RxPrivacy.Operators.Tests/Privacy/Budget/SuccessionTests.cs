using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.Privacy.Budget;

/// <summary>No metric goes on from another's state.</summary>
public sealed class SuccessionTests : IDisposable
{
    private readonly TestScheduler _scheduler = new();
    private readonly Subject<int> _source = new();
    private readonly Dictionary<string, double> _latest = [];
    private readonly List<Exception> _errors = [];
    private PrivacyPipeline<int> _privacy;

    public SuccessionTests() => _privacy = New();

    [Fact]
    public void UnnamedShares_AreKnownByTheirSettings_InAnyOrder()
    {
        Sum("small", max: 1);
        Sum("large", max: 10);
        Restart(7);

        Sum("large", max: 10);
        Sum("small", max: 1);

        AssertTick(("small", 1), ("large", 7));
        Assert.Equal(0.5, _privacy.Spent);
    }

    [Fact]
    public void UnnamedSharesThatDifferOnlyInALambda_AreRefused_AndGoOnUnderTheNamesInTheMessage()
    {
        Count("even", x => x % 2 == 0);
        Count("odd", x => x % 2 == 1);
        Restart(1, 3, 2);

        Count("odd", x => x % 2 == 1);
        Count("even", x => x % 2 == 0);
        Assert.Equal(2, _errors.Count);
        Assert.All(_errors, error => Assert.Contains("\"share 1\" or \"share 2\"", error.Message));
        _errors.Clear();
        Restart();

        Count("odd", x => x % 2 == 1, "share 2");
        Count("even", x => x % 2 == 0, "share 1");
        AssertTick(("odd", 2), ("even", 1));
    }

    [Fact]
    public void UnnamedTwinOfARestoredShare_IsRefused()
    {
        Count("odd", x => x % 2 == 1);
        Restart(1);

        Count("even", x => x % 2 == 0);
        Count("odd", x => x % 2 == 1);

        Assert.Contains("no telling", Assert.IsType<PrivacyBudgetException>(Assert.Single(_errors)).Message);
    }

    [Fact]
    public void UnnamedShareThatHadEnded_DoesNotTakeItsTwinsState()
    {
        Count("even", x => x % 2 == 0).Dispose();
        Count("odd", x => x % 2 == 1);
        Restart(1);

        Count("even", x => x % 2 == 0);
        Assert.Contains("no telling", Assert.Single(_errors).Message);
        _errors.Clear();

        Count("odd", x => x % 2 == 1, "share 2");
        AssertTick(("odd", 1));
    }

    [Fact]
    public void UnnamedShareWithAChangedSetting_IsRefusedByName()
    {
        Sum("sum", max: 10);
        Restart();

        Sum("sum", max: 5);

        Assert.Contains("'max'", Assert.Single(_errors).Message);
    }

    [Fact]
    public void TwoMetricsOnOneNamedShare_AreKnownByTheirSettings()
    {
        Sum("small", max: 1, "both");
        Sum("large", max: 10, "both");
        Restart(7);

        Sum("large", max: 10, "both");
        Sum("small", max: 1, "both");

        AssertTick(("small", 1), ("large", 7));
    }

    [Fact]
    public void OfTwoAttemptsUnderOneName_TheLaterGoesOn()
    {
        var first = Count("count", _ => true, "count");
        _source.OnNext(0);
        first.Dispose();
        Count("count", _ => true, "count");
        Restart(0, 0, 0);

        Count("count", _ => true, "count");

        AssertTick(("count", 3));
        Assert.Equal(0.5, _privacy.Spent);
    }

    [Fact]
    public void ShareThatWasCutForRounding_GoesOnInEitherOrder()
    {
        Count("small", _ => true, "small", 0.18);
        Count("large", _ => true, "large", 1 - 0.18);
        Restart(0);

        Count("large", _ => true, "large", 1 - 0.18);
        Count("small", _ => true, "small", 0.18);

        AssertTick(("small", 1), ("large", 1));
        Assert.Equal(0, _privacy.Remaining);
    }

    public void Dispose() => _source.Dispose();

    private PrivacyPipeline<int> New() => new(1, TimeSpan.FromTicks(100), _scheduler) { UnsafeNoise = UnsafeNoise.None };

    private void Sum(string label, double max, string name = null) =>
        Follow(label, _source.PrivateDecayedSum(_privacy.Share(0.25, name), Decay.None, x => x, 0, max));

    private IDisposable Count(string label, Func<int, bool> predicate, string name = null, double share = 0.25) =>
        Follow(label, _source.PrivateDecayedCount(_privacy.Share(share, name), Decay.None, predicate));

    private IDisposable Follow(string label, IObservable<PrivateValue> releases) =>
        releases.Select(release => Math.Round(release.Value, 6)).Subscribe(value => _latest[label] = value, _errors.Add);

    private void Restart(params int[] eventsBefore)
    {
        Array.ForEach(eventsBefore, _source.OnNext);
        var state = _privacy.Suspend();
        _privacy = New();
        _privacy.Restore(state);
    }

    private void AssertTick(params (string Label, double Value)[] expected)
    {
        _scheduler.AdvanceBy(100);
        Assert.Empty(_errors);
        Assert.Equal(expected.ToDictionary(), _latest);
    }
}
