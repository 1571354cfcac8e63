using System.Reactive.Linq;
using System.Reactive.Subjects;
using Microsoft.Reactive.Testing;

namespace RxPrivacy.Operators.Tests.Privacy.Budget;

public sealed class BudgetTests
{
    private readonly PrivacyPipeline<int> _privacy = new(1, TimeSpan.FromSeconds(1), new TestScheduler());

    [Theory]
    [InlineData(0.1, 0.9)]
    [InlineData(1.0 / 3, 1.0 / 3, 1.0 / 3)]
    [InlineData(0.1, 0.2, 0.7)]
    [InlineData(2.0 / 7, 5.0 / 7)]
    [InlineData(0.999999999, 1e-9)]
    public void SharesThatMakeAWhole_Fit_AndNothingMoreDoes(params double[] shares)
    {
        Assert.All(shares, share => Assert.Null(Spend(share)));

        Assert.Equal((1, 0), (_privacy.Spent, _privacy.Remaining));
        Assert.IsType<PrivacyBudgetException>(Spend(1e-9));
    }

    [Fact]
    public void SharesWorkedOutInDoubles_Fit_InAnyOrder_AndNeverAddUpToMoreThan1()
    {
        var random = new Random(1);
        for (var percent = 1; percent < 100; percent++)
        {
            var x = percent / 100.0;
            var y = (1 - x) * random.Next(1, 10) / 10;
            double[][] splits = [[x, 1 - x], [1 - x, x], [x, y, 1 - x - y], [percent * 0.01, (100 - percent) * 0.01]];
            foreach (var shares in splits)
            {
                var privacy = new PrivacyPipeline<int>(1, TimeSpan.FromSeconds(1), new TestScheduler());
                Assert.All(shares, share => Assert.Null(Spend(share, privacy)));
                Assert.True(privacy.Account.Spent <= 1);
                Assert.IsType<PrivacyBudgetException>(Spend(1e-9, privacy));
            }
        }
    }

    [Fact]
    public void ShareForAnotherType_SpendsTheSameBudget_UnlessThePipelineReadsItsOwnEvents()
    {
        var words = Observable.Never<int>().Select(number => $"{number}");
        words.PrivateDistinctCount(_privacy.Share(0.5, "words").For<string>(), word => word).Subscribe();

        Assert.Equal([new BudgetCharge("words", 0.5)], _privacy.Charges);
        Assert.Throws<InvalidOperationException>(Sale.Recorded(1).Share(1).For<string>);
    }

    [Fact]
    public void AHairTooMuch_IsRefused_AndChargesNothing()
    {
        Spend(0.1);

        Assert.IsType<PrivacyBudgetException>(Spend(Math.BitIncrement(0.9)));
        Assert.Equal(0.1, _privacy.Spent);
    }

    [Fact]
    public void SubscriptionPastTheBudget_NeverTouchesTheSource_AndSaysWhoSpentIt()
    {
        var subscriptions = 0;
        var source = Observable.Defer(() => Observable.Never(subscriptions++));
        var count = source.PrivateDecayedCount(_privacy.Share(0.6, "views"), Decay.None);
        Assert.Equal(0, _privacy.Spent);
        count.Subscribe().Dispose();

        Exception refusal = null;
        count.Subscribe(_ => { }, error => refusal = error);

        Assert.Equal(1, subscriptions);
        Assert.Matches(@"spent by 'views' \(0.6\).*Publish\(\)", refusal.Message);
        Assert.Equal([new BudgetCharge("views", 0.6)], _privacy.Charges);
    }

    [Fact]
    public void RefusalThatNobodyHandles_IsThrown_AlsoBehindOtherOperators()
    {
        Spend(1);
        var count = Observable.Never<int>().PrivateDecayedCount(_privacy.Share(1), Decay.None);

        Assert.Throws<PrivacyBudgetException>(() => count.Subscribe(_ => { }));
        Assert.Throws<PrivacyBudgetException>(() => count.Select(release => release.Value).Subscribe(_ => { }));
    }

    [Fact]
    public void Retry_PaysForEachAttempt()
    {
        Exception last = null;
        var count = Observable.Throw<int>(new IOException()).PrivateDecayedCount(_privacy.Share(0.25), Decay.None);
        count.Retry(10).Subscribe(_ => { }, error => last = error);

        Assert.IsType<PrivacyBudgetException>(last);
        Assert.Equal(4, _privacy.Charges.Count);
    }

    [Fact]
    public void Publish_SharesOneMeasurement()
    {
        var privacy = new PrivacyPipeline<Sale>(1, Sale.Over(20));
        var source = new Subject<Sale>();
        var shared = source.PrivateDecayedCount(privacy.Share(1), Decay.None).Publish().RefCount();
        List<PrivateValue> one = [], other = [];
        shared.Subscribe(one.Add);
        shared.Subscribe(other.Add);

        source.OnCompleted();

        Assert.Equal(20, one.Count);
        Assert.Equal(one, other);
        Assert.Single(privacy.Charges);
    }

    [Fact]
    public void RacingSubscribers_GetExactlyTheBudget()
    {
        var granted = 0;
        var options = new ParallelOptions { MaxDegreeOfParallelism = 8 };
        Parallel.For(0, 400, options, _ => Interlocked.Add(ref granted, Spend(0.01) is null ? 1 : 0));

        Assert.Equal((100, 1), (granted, _privacy.Spent));
    }

    private Exception Spend(double share, PrivacyPipeline<int> privacy = null)
    {
        privacy ??= _privacy;
        Exception refusal = null;
        var count = Observable.Never<int>().PrivateDecayedCount(privacy.Share(share), Decay.Window(1));
        count.Subscribe(_ => { }, error => refusal = error).Dispose();
        return refusal;
    }
}
